// The ring's recovery from a medium fault, against its maximum token rotation time, with the default settings.
import { noLab } from "../lab/lab.ts";
import { startRingLab } from "../lab/ring_lab.ts";
import { PLACES, recoveryMs, SimulatedRing } from "../ring/simulated_ring.ts";
import { waitFor } from "../support/wait.ts";
import { spreadOf } from "./spread.ts";

const CUTS = 5;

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
  const stations = await Promise.all(lab.names.map(lab.start));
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
    await lab.repair(cable);
  }
  const [{ maxRotationMs, rotationMs }] = await views();
  return `${size} processes in the lab, ${CUTS} cut cables: recovery ${spreadOf(timesMs)}; ` +
    `rotation ${rotationMs} ms, maximum ${maxRotationMs} ms`;
}

export async function run() {
  return [await simulated(4, 10), await simulated(32, 2), noLab ? `no figure from the lab: ${noLab}` : await real(4)];
}
