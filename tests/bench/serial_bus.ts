/** What the serial benches share: a 19,200 baud bus that is scanned as fast as it allows. */
import { setImmediate } from "node:timers";
import { systemClock } from "../../gateway/base/clock.ts";
import { CASES, stationsOf } from "../drivers/cases.ts";
import { startPlant } from "../support/plant.ts";
import { notLinux } from "../support/skip.ts";
import { scratchFolder } from "../support/twinline.ts";

/** How late a timer of the runtime may fire. */
const TIMER_SLACK_MS = 2;

/** For the simulated wire alone, whose own late timers would be counted against the gateway. It spins for the last part. */
const exactClock = {
  ...systemClock,
  after(ms, run) {
    const dueMs = performance.now() + ms;
    let live = true;
    const spin = () => live && (performance.now() >= dueMs ? run() : setImmediate(spin));
    const timer = ms > TIMER_SLACK_MS ? setTimeout(spin, ms - TIMER_SLACK_MS) : void setImmediate(spin);
    return () => {
      live = false;
      clearTimeout(timer);
    };
  },
};

/** Where a bench runs: `real` is on a pty and the machine's clock. */
export const CLOCKS = [{ real: false, clockName: "simulated clock" }, { real: true, clockName: "pty" }]
  .filter(({ real }) => !real || !notLinux);

/** Calls `measure` with a gateway that reads `words` words from each station, once all have answered. */
export async function onBus({ name, words, real, timeout = "1s" }, measure) {
  using folder = scratchFolder();
  const each = CASES.find((other) => other.name === name);
  const devices = stationsOf(each.status ? { ...each, options: { ...each.options, status: false } } : each, {
    count: each.bus ? 8 : 1,
    line: `serial://${folder.path}/tty?baud=19200`,
    scan: "fastest",
    timeout,
    tags: { word: { address: each.address(0, 0), count: words } },
  });
  await using rig = await startPlant({ devices }, { real, plantClock: real ? exactClock : undefined });
  const pass = (ms) => real ? new Promise((resolve) => setTimeout(resolve, ms)) : rig.clock.advance(ms);
  await rig.until(() => rig.gateway.devices().every(({ state }) => state === "up"));
  return await measure({ ...rig, pass });
}

export function percent(share) {
  return `${(share * 100).toFixed(1)}%`;
}
