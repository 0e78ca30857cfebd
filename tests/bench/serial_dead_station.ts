import { CLOCKS, onBus, percent } from "./serial_bus.ts";

/** The tries that come early, before the back-off is at its full length. */
const EARLY_TRIES = 4;

/** Stops one station of eight, and restores it just after a try has failed, which is the worst moment. */
function deadStation(bus) {
  return onBus(bus, async ({ plant, clock, pass, gateway }) => {
    const dead = plant.device("d3");
    const lastReadMs = new Map();
    let [reads, worstGapMs] = [0, 0];
    for (const device of plant.devices) {
      device.onRead = () => {
        reads++;
        if (device !== dead) worstGapMs = Math.max(worstGapMs, clock.now() - (lastReadMs.get(device) ?? clock.now()));
        lastReadMs.set(device, clock.now());
      };
    }
    const view = () => gateway.devices().find(({ name }) => name === "d3");
    const until = async (condition) => {
      while (!condition()) await pass(20);
    };
    const tries = (count) => {
      const wanted = view().counters.requests + count;
      return until(() => view().counters.requests >= wanted);
    };
    const readsPerMs = async (during) => {
      const [before, startMs] = [reads, clock.now()];
      await during();
      return (reads - before) / (clock.now() - startMs);
    };
    const healthy = await readsPerMs(() => pass(bus.real ? 3000 : 60_000));
    const healthyGapMs = worstGapMs;
    dead.powered = false;
    await tries(EARLY_TRIES);
    const hindered = await readsPerMs(() => tries(bus.real ? 2 : 20));
    const gapMs = worstGapMs;
    dead.powered = true;
    const restoredMs = clock.now();
    await until(() => view().state === "up");
    return { cost: 1 - hindered / healthy, healthyGapMs, gapMs, noticedMs: clock.now() - restoredMs };
  });
}

/** What one dead station of eight costs a 19,200 baud bus. The target is at most 9% of its time. */
export async function run() {
  const lines = [];
  const buses = ["Modbus RTU", "DF1 slc half duplex crc", "Cnet xgk"].flatMap((name) =>
    ["1s", "200ms"].flatMap((timeout) => CLOCKS.map((clock) => ({ name, timeout, words: 10, ...clock })))
  );
  // On the real clock a single case takes half a minute.
  for (const bus of buses.filter(({ real, name, timeout }) => !real || (name === "Modbus RTU" && timeout !== "1s"))) {
    const { cost, healthyGapMs, gapMs, noticedMs } = await deadStation(bus);
    lines.push(
      `${bus.name}, 1 of 8 dead, timeout ${bus.timeout} (${bus.clockName}): retries take ${percent(cost)}; ` +
        `the others' worst gap ${Math.round(gapMs)} ms (${Math.round(healthyGapMs)} ms with all alive); ` +
        `its return is noticed within ${(noticedMs / 1000).toFixed(1)} s`,
    );
  }
  return lines;
}
