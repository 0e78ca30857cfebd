import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { silentLog as log } from "../../base/log.ts";
import { seededRandom } from "../../engineering/simulation/random.ts";
import { SimulatedClock } from "../../engineering/simulation/simulated_clock.ts";
import { MAX_FRAME_BYTES } from "./connection.ts";
import { Link } from "./link.ts";
import { memoryNetwork } from "./test_network.ts";
import { PAIR, pathOf } from "./test_pair.ts";

const TO_SOUTH = { from: PAIR.nodes[0].a, to: PAIR.nodes[1].a };

function linked({ southKey = PAIR.key, seed = 1 } = {}) {
  const clock = new SimulatedClock();
  const network = memoryNetwork(clock, seededRandom(seed));
  const paths = { a: "up", b: "up", sync: "up" };
  const got = [];
  const [north, south] = [["north", PAIR.key], ["south", southKey]].map(([node, key]) => {
    const pair = { config: { ...PAIR, key }, status: () => ({ node, paths }), subscribe: () => () => {} };
    const link = new Link({ clock, log, network, pair });
    link.on("page", ({ round }, bytes) => got.push([round, Buffer.from(bytes).toString()]));
    link.start();
    return link;
  });
  const on = (path) => clock.until(() => north.path === path && south.path === path, 20_000);
  return { clock, network, paths, north, south, got, on };
}

Deno.test("the link prefers sync, moves to A and B as paths fail, and moves back", async () => {
  const { network, paths, on } = linked();
  network.isCut = (address) => paths[pathOf(address)] === "down";
  await on("sync");
  for (const [lost, next] of [["sync", "a"], ["a", "b"]]) {
    paths[lost] = "down";
    await on(next);
  }
  paths.sync = "up";
  await on("sync");
});

Deno.test("a path that passes heartbeats and no TCP is passed over", async () => {
  const { network, on, clock, north } = linked();
  network.isCut = (address) => pathOf(address) !== "b";
  await on("b");
  north.onChange(() => assert.fail("trying the other paths disturbed the link"));
  await clock.advance(30_000);
});

Deno.test("messages arrive whole and unreadable on the way, and unknown kinds and fields do no harm", async () => {
  const { network, north, south, got, on, clock } = linked();
  const seen = [];
  network.tamper = (bytes) => (seen.push(bytes), bytes);
  await on("sync");
  north.send("from_a_later_release", { x: 1 }, new Uint8Array(9));
  north.send("page", { round: "one", later: true }, Buffer.from("a password's hash"));
  await clock.until(() => got.length === 1);
  assert.deepEqual(got, [["one", "a password's hash"]]);
  assert.doesNotMatch(Buffer.concat(seen).toString("latin1"), /password|page|beat/);
  assert.deepEqual(Object.values(south.dropped), [0, 0, 0, 0, 0]);
});

Deno.test("another key, a replay, another protocol, another address and a cut frame are each counted", async () => {
  const wrong = linked({ southKey: "cd".repeat(32) });
  await wrong.clock.advance(1000);
  assert.ok(!wrong.north.up && !wrong.south.up && wrong.north.dropped.forged + wrong.south.dropped.forged > 0);

  const { network, north, south, got, on, clock } = linked();
  const recorded = [];
  const { dial } = network;
  network.dial = (deviceLine) => {
    const wire = dial(deviceLine);
    const { send } = wire;
    return Object.assign(wire, { send: (bytes) => (recorded.push(bytes), send(bytes)) });
  };
  await on("sync");
  north.send("page", { round: "once" });
  await clock.advance(50);
  south.onChange(() => assert.fail("bad input disturbed the link"));
  dial(TO_SOUTH).send(Buffer.concat(recorded));
  dial(TO_SOUTH).send(Buffer.concat([recorded[0], Buffer.from([0x01, 0, 0, 0])]));
  dial(TO_SOUTH).send(Buffer.from("GET / HTTP/1.1\r\nHost: a-scanner-of-ports\r\n\r\n"));
  dial({ ...TO_SOUTH, from: "192.0.2.99" }).send(recorded[0]);
  const cut = dial(TO_SOUTH);
  cut.send(Buffer.concat(recorded).subarray(0, 50));
  cut.close();
  await clock.advance(3000);
  assert.deepEqual(south.dropped, { forged: 2, cut: 1, foreign: 2, malformed: 0, overflowed: 0 });
  assert.deepEqual(got, [["once", ""]]);
});

Deno.test("no damaged message is ever delivered, and the link comes back", async () => {
  const { network, north, south, got, on, clock } = linked();
  const random = seededRandom(7);
  network.tamper = (bytes) => {
    const at = random() < 0.02 ? Math.floor(random() * bytes.length) : -1;
    return Uint8Array.from(bytes, (byte, index) => index === at ? byte ^ 1 << Math.floor(random() * 8) : byte);
  };
  for (let count = 0; count < 1000; count++) {
    north.send("page", { round: "whole" }, Buffer.from("and true"));
    await clock.advance(40);
  }
  assert.ok(got.length > 100 && south.dropped.forged > 5);
  assert.deepEqual(new Set(got.map(String)), new Set(["whole,and true"]));
  network.tamper = (bytes) => bytes;
  await on("sync");
});

Deno.test("a message that cannot be used, and a peer that takes nothing, end the connection", async () => {
  const { network, north, south, on, clock } = linked();
  await on("sync");
  south.on("stored", ({ round }) => round.length);
  north.send("stored", {});
  await clock.until(() => south.dropped.malformed === 1 && !north.up);
  await clock.until(() => north.up);
  network.isCut = () => true;
  for (let count = 0; count < 6; count++) north.send("page", {}, new Uint8Array(MAX_FRAME_BYTES / 4));
  assert.deepEqual([north.up, north.dropped.overflowed], [false, 1]);
});
