import assert from "node:assert/strict";
import { noMosquitto } from "../support/mosquitto.ts";
import { testUnless } from "../support/skip.ts";
import { waitFor } from "../support/wait.ts";
import { isIn, startRig } from "./mqtt_rig.ts";

testUnless(noMosquitto, "every sample arrives through a broker's restart, silent loss, and a kill", async () => {
  await using rig = await startRig({ mqtt: { keep_alive: "2s" } });
  const { broker, cable, seen } = rig;
  const first = await rig.start();
  await isIn(first, "publishing");
  await rig.records(first, 10);

  await broker.stop();
  await rig.records(first, 10);
  await broker.start();
  assert.ok(await rig.delivered(first) >= 40);

  cable.cut = true;
  await isIn(first, "down");
  await waitFor(async () => (await first.api("/api/mqtt")).backlog.owedMs > 2000);
  cable.mend();
  await rig.delivered(first);

  cable.cut = true;
  await rig.records(first, 20);
  await first.stop("SIGKILL");
  cable.mend();
  await waitFor(() => seen.system.status.at(-1).online === false, { what: "the will is published" });
  const second = await rig.start();
  await rig.records(second, 5);
  await rig.delivered(second);
  assert.ok([...seen.samples].some((sample) => /^plc.still .* stale$/.test(sample)), "the gap is marked upstream too");
  await waitFor(async () => (await second.api("/api/mqtt")).backlog.owedMs === 0);
  assert.equal(seen.system.status.at(-1).online, true);
  assert.equal(await second.stop(), 0);
  await waitFor(() => seen.system.status.at(-1).online === false);
});

testUnless(noMosquitto, "every sample arrives through a takeover with a backlog, under one client id", async () => {
  const nodes = { north: { a: "127.0.31.1", b: "127.0.32.1" }, south: { a: "127.0.31.2", b: "127.0.32.2" } };
  await using rig = await startRig({ nodes });
  const active = await rig.start("north");
  await isIn(active, "publishing");
  const standby = await rig.start("south");
  await isIn(standby, "standby");
  await rig.records(standby, 10);
  const { node } = await standby.api("/healthz");
  assert.match(rig.broker.log(), new RegExp(` as twinline-test-${node} `));
  assert.equal(rig.broker.log().match(/ as twinline-test /g).length, 1);

  rig.cable.cut = true;
  await rig.records(standby, 20);
  await active.stop("SIGKILL");
  rig.cable.mend();
  await isIn(standby, "publishing");
  await rig.records(standby, 10);
  assert.ok(await rig.delivered(standby) >= 80);
  assert.deepEqual([rig.seen.system.status.at(-1).online, rig.seen.system.status.at(-1).node], [true, node]);
});
