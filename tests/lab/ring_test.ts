import assert from "node:assert/strict";
import { isDeepStrictEqual } from "node:util";
import { beatingPlc, beats, readerOf, samplesOf } from "../ring/shared_plc.ts";
import { testUnless } from "../support/skip.ts";
import { waitFor } from "../support/wait.ts";
import { noLab } from "./lab.ts";
import { startRingLab } from "./ring_lab.ts";

testUnless(
  noLab,
  "three stations outlast a cut cable, a dead switch and a death, and each names the one cause",
  async () => {
    // Long enough that a loaded machine is not taken for a fault.
    await using lab = await startRingLab({ size: 3, reply_timeout: "250ms" });
    const stations = await Promise.all(lab.names.map((name) => lab.start(name)));
    const views = (of = stations) => Promise.all(of.map((station) => station.api("/api/ring")));
    const selections = async () =>
      (await views([stations[0]]))[0].stations.map(({ selected, latched }) => selected + +latched);
    async function allName(sources, of = stations) {
      let last;
      const agrees = ({ state, faults, rotationMs }) =>
        state === "running" && rotationMs && isDeepStrictEqual(faults.map(({ source }) => source), sources);
      await waitFor(async () => (last = await views(of)).every(agrees), { timeoutMs: 40_000 }).catch((cause) => {
        throw new Error(`all should name ${sources}: ${JSON.stringify(last)}`, { cause });
      });
      return last;
    }

    const before = await allName([]);
    await lab.fail("cable.unit2.a");
    const cut = await allName(["ring.unit2.a"]);
    assert.deepEqual(await selections(), ["b1", "b1", "b1"]);
    assert.deepEqual(cut[2].stations.map(({ media }) => media.a), ["up", "down", "up"]);
    assert.ok(cut.every(({ token }, at) => token.held > before[at].token.held));
    const switchBack = (name) => stations[0].api(`/api/ring/${name}`, { body: { action: "switch", medium: "a" } });
    assert.equal((await switchBack("unit3")).outcome, "refused");

    await lab.repair("cable.unit2.a");
    await allName([]);
    assert.equal((await switchBack("unit3")).outcome, "done");
    await waitFor(async () => (await selections()).join() === "b1,b1,a1");

    await lab.fail("switch.b");
    await allName(["ring.b"]);
    assert.deepEqual(await selections(), ["a1", "a1", "a1"]);
    await lab.repair("switch.b");
    await allName([]);

    await stations[2].stop("SIGKILL");
    await allName(["ring.unit3"], stations.slice(0, 2));
    stations[2] = await lab.start("unit3");
    await allName([]);
    assert.deepEqual(await selections(), ["a1", "a1", "a1"], "the latch outlasts a restart");
    const alarms = await stations[0].api("/api/alarms");
    assert.deepEqual(alarms.map(({ source }) => source).sort(), ["ring.b", "ring.unit2.a", "ring.unit3"]);
    assert.ok(alarms.every(({ active }) => !active));
  },
);

testUnless(noLab, "shared values outlast the cut of either medium, and go stale when both are cut", async () => {
  await using lab = await startRingLab({ size: 2, reply_timeout: "250ms" });
  const devices = { res: beatingPlc(5020) };
  await lab.play("unit1", devices);
  const [, reader] = await Promise.all([
    lab.start("unit1", { share: ["res.*"], devices }),
    lab.start("unit2", { devices: { far: readerOf("unit1") }, history: { min_free: "1MB" } }),
  ]);
  await beats(reader);
  const from = new Date().toISOString();
  const { timeoutMs: staleAfterMs } = await reader.api("/api/devices/far");
  for (const element of ["cable.unit1.a", "switch.b"]) {
    await lab.fail(element);
    await beats(reader, { afterMs: Date.now() + staleAfterMs });
    await lab.repair(element);
    await waitFor(async () => {
      const { faults, stations } = await reader.api("/api/ring");
      return faults.length === 0 && stations.every(({ media }) => media.a === "up" && media.b === "up");
    }, { timeoutMs: 40_000 });
  }
  const samples = await samplesOf(reader, { tag: "far.res.beat", from });
  assert.deepEqual([...new Set(samples.map(({ quality }) => quality))], ["good"]);

  await Promise.all(["a", "b"].map((medium) => lab.fail(`cable.unit1.${medium}`)));
  await waitFor(async () => /unit1 is not heard/.test((await reader.tag("far.res.beat")).reason));
  assert.equal((await reader.tag("far.res.beat")).quality, "stale");
  await lab.repair("cable.unit1.b");
  await beats(reader);
});
