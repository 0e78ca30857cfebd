import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { seededRandom } from "../../engineering/simulation/random.ts";
import { SimulatedClock } from "../../engineering/simulation/simulated_clock.ts";
import { PairNode } from "./pair_node.ts";
import { SharedState } from "./shared_state.ts";

const NODES = [{ name: "north", a: "192.0.2.1", b: "198.51.100.1" }, {
  name: "south",
  a: "192.0.2.2",
  b: "198.51.100.2",
}];
const CONFIG = {
  key: "11".repeat(32),
  keyFile: "pair.key",
  port: 7400,
  heartbeatMs: 25,
  takeoverMs: 200,
  nodes: NODES,
};

/** Nodes joined in memory. `start(0)` is at north's addresses, whatever it believes. */
function bench() {
  const clock = new SimulatedClock();
  const ends = [];
  function start(place, { site = "plant", node = NODES[place].name, aheadMs = 0, ...config } = {}) {
    const end = ends[place] = { sent: [], shared: new SharedState(), scanning: true };
    const tick = () => {
      if (end.scanning) end.shared.scanTickMs = clock.now();
      clock.after(50, tick);
    };
    tick();
    end.node = new PairNode({ site, node, config: { ...CONFIG, ...config } }, {
      clock: {
        now: () => clock.now() + place * 1e6,
        utc: () => clock.utc() + aheadMs,
        after: (ms, run) => clock.after(ms, run),
      },
      shared: end.shared,
      run: `abcde${place}`,
      term: 0,
      saveTerm: () => Promise.resolve(),
      tell: ({ status }) => end.status = status ?? end.status,
      send(path, bytes) {
        end.sent.push(bytes);
        clock.after(1, () => ends[1 - place]?.node.receive(bytes, { path, from: NODES[place][path] }));
      },
    });
    return end;
  }
  return { clock, start };
}

const summary = ({ status }) => [status.role, ...status.problems.map(({ kind }) => kind)].join(" ");

for (
  const [kind, mistake, words] of [
    ["wrong_key", { key: "22".repeat(32) }, /south has another key/],
    [
      "same_name",
      { node: "north", nodes: [{ ...NODES[1], name: "north" }, { ...NODES[0], name: "south" }] },
      /also named north/,
    ],
    ["other_site", { site: "another" }, /of the site another/],
  ]
) {
  Deno.test(`${kind} is reported by name, keeps the newcomer starting, and leaves the active alone`, async () => {
    const { clock, start } = bench();
    const north = start(0);
    await clock.advance(3000);
    const south = start(1, mistake);
    await clock.advance(10_000);
    assert.deepEqual([summary(north), summary(south)], [`active ${kind}`, `starting ${kind}`]);
    assert.match(north.status.problems[0].message, words);
  });
}

Deno.test("clocks that disagree are reported, and change no role", async () => {
  const { clock, start } = bench();
  const [north, south] = [start(0), start(1, { aheadMs: 60_000 })];
  await clock.advance(3000);
  assert.deepEqual([summary(north), summary(south)], ["active clocks", "standby clocks"]);
  assert.match(north.status.problems[0].message, /south's clock is more than 2s ahead of north's/);
});

Deno.test("forged, replayed, cut and foreign frames are dropped and counted", async () => {
  const { clock, start } = bench();
  const [north, south] = [start(0), start(1)];
  await clock.advance(3000);
  assert.deepEqual(south.status.dropped, { forged: 0, replayed: 0, short: 0, foreign: 0 });
  const frame = north.sent.at(-10);
  const deliver = (bytes, path = "a") => south.node.receive(Buffer.from(bytes), { path, from: NODES[0][path] });
  deliver(frame.toString("latin1").replace('"active"', '"standby"').split("").map((char) => char.charCodeAt(0)));
  for (const path of ["a", "b"]) deliver(frame, path);
  deliver(south.sent.at(-2));
  for (const length of [0, 3, 12, 80, frame.length - 1]) deliver(frame.subarray(0, length));
  const random = seededRandom(1);
  for (let length = 4; length < 104; length++) deliver(Array.from({ length }, () => random() * 256));
  await clock.advance(1000);
  assert.deepEqual(south.status.dropped, { forged: 1, replayed: 3, short: 5, foreign: 100 });
  assert.deepEqual([summary(north), summary(south)], ["active", "standby"]);
});

Deno.test("the right to write is given on the scan thread's clock, and ends when that thread stalls", async () => {
  const { clock, start } = bench();
  const [north, south] = [start(0), start(1)];
  await clock.advance(3000);
  north.scanning = false;
  await clock.until(() => south.status.role === "active", 1100);
  await clock.advance(100);
  const leftMs = south.shared.rightUntilMs - clock.now();
  assert.ok(leftMs > 0 && leftMs <= 150, `${leftMs} ms`);
  assert.deepEqual([north.shared.rightUntilMs, north.status.cause], [0, "host"]);
});
