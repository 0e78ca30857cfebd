// The ring's recovery from a medium fault, against its maximum token rotation time, with the default settings.
// Then the time that a shared value takes from one station's tag table to another's, with both media and with one.
import { noLab } from "../lab/lab.ts";
import { startRingLab } from "../lab/ring_lab.ts";
import { beatingPlc, beats, readerOf, samplesOf } from "../ring/shared_plc.ts";
import { PLACES, recoveryMs, SimulatedRing } from "../ring/simulated_ring.ts";
import { waitFor } from "../support/wait.ts";
import { percentilesOf, spreadOf } from "./spread.ts";

const CUTS = 5;
const PHASE_MS = 10_000;

/** From the first disturbed frame until the last station has selected the spare. */
async function simulated(size, seeds) {
  const [timesMs, pausesMs] = [[], []];
  let ring;
  for (const place of Object.keys(PLACES)) {
    for (let seed = 0; seed < seeds; seed++) {
      ring = await SimulatedRing.running({ size, seed: `${place} ${seed}` });
      const startMs = ring.clock.now();
      timesMs.push(await recoveryMs(ring, { place, station: Math.floor(ring.random() * size) }));
      pausesMs.push(ring.longestPauseMs(startMs));
    }
  }
  return `${size} simulated stations, ${timesMs.length} faults: recovery ${spreadOf(timesMs)}; ` +
    `the token paused for at most ${
      Math.round(Math.max(...pausesMs))
    } ms; maximum rotation ${ring.timing.maxRotationMs} ms`;
}

/** From before `ip` is started to cut the cable, until the last station's journal entry. */
async function real(size) {
  await using lab = await startRingLab({ size, rearm: "1s" });
  const stations = await Promise.all(lab.names.map((name) => lab.start(name)));
  const views = () => Promise.all(stations.map((station) => station.api("/api/ring")));
  const timesMs = [];
  for (let cut = 0; cut < CUTS; cut++) {
    const isAtRest = ({ state, faults, stations }) =>
      state === "running" && faults.length === 0 && stations.every(({ latched }) => latched === false);
    await waitFor(async () => (await views()).every(isAtRest));
    const { selected } = (await views())[0].stations[0];
    for (const name of lab.names) {
      await stations[0].api(`/api/ring/${name}`, { body: { action: "switch", medium: selected } });
    }
    const cable = `cable.${lab.names[cut % size]}.${selected}`;
    const cutMs = Date.now();
    await lab.fail(cable);
    const movedMs = await Promise.all(stations.map((station) =>
      waitFor(async () => {
        const [entry] = await station.api("/api/journal?kind=ring&limit=1");
        return entry.data.latched && Date.parse(entry.time) >= cutMs && Date.parse(entry.time);
      })
    ));
    timesMs.push(Math.max(...movedMs) - cutMs);
    // A view is up to 200 ms old, and one from before the cut would pass for a ring at rest.
    await waitFor(async () => (await views()).every(({ stations }) => stations.some(({ latched }) => latched)));
    await lab.repair(cable);
  }
  const [{ maxRotationMs, rotationMs }] = await views();
  return `${size} processes in the lab, ${CUTS} cut cables: recovery ${spreadOf(timesMs)}; ` +
    `rotation ${rotationMs} ms, maximum ${maxRotationMs} ms`;
}

/** By the stamps of the same sample in both histories, which are whole milliseconds of one machine's clock. */
async function values(count) {
  await using lab = await startRingLab({ size: 2 });
  const more = count > 1 ? { more: { address: "holding:1", count: count - 1, scan: "200ms", history: false } } : {};
  const [devices, history] = [{ res: beatingPlc(5020, more) }, { min_free: "1MB" }];
  await lab.play("unit1", devices);
  const [sharer, reader] = await Promise.all([
    lab.start("unit1", { share: ["res.*"], devices, history }),
    lab.start("unit2", { devices: { far: readerOf("unit1") }, history }),
  ]);
  await beats(reader, { afterMs: Date.now() + 3000 });
  const lines = [];
  for (const cut of [undefined, "cable.unit1.a"]) {
    const fromMs = Date.now();
    if (cut) await lab.fail(cut);
    await beats(reader, { afterMs: fromMs + PHASE_MS + 500 });
    const [from, to] = [fromMs, fromMs + PHASE_MS].map((ms) => new Date(ms).toISOString());
    const sent = await samplesOf(sharer, { tag: "res.beat", from, to });
    const seen = await samplesOf(reader, { tag: "far.res.beat", from });
    const timesMs = sent.flatMap(({ time, value }) => {
      const same = seen.find((sample) => sample.value === value && sample.time >= time);
      return same ? [Date.parse(same.time) - Date.parse(time)] : [];
    });
    lines.push(
      `${count} shared, ${cut ? "medium A cut" : "both media"}: ${timesMs.length} of ${sent.length} changes, ` +
        `commit to commit ${percentilesOf(timesMs)}; ${
          seen.filter(({ quality }) => quality !== "good").length
        } not good`,
    );
  }
  return lines;
}

export async function run() {
  const lines = [await simulated(4, 10), await simulated(32, 2)];
  if (noLab) return [...lines, `no figure from the lab: ${noLab}`];
  return [...lines, await real(4), ...await values(1), ...await values(1000)];
}
