import { SimulatedClock } from "../../gateway/engineering/simulation/simulated_clock.ts";

/** A simulated clock with `freeze(ms)`, which lets that time pass with no timer run. */
export function freezableClock() {
  const clock = new SimulatedClock();
  const running = clock.now.bind(clock);
  let frozenMs = 0;
  return Object.assign(clock, {
    now: () => running() + frozenMs,
    freeze(ms) {
      frozenMs += ms;
      clock.step(ms);
    },
  });
}
