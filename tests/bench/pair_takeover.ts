import { setTimeout as pause } from "node:timers/promises";
import { noLab } from "../lab/lab.ts";
import { waitFor } from "../support/wait.ts";
import { clockSamples, longestGapMs, repeatOnPair, SCAN_MS, SETUPS, TRIALS, TUNED } from "./pair_lab.ts";
import { spreadOf } from "./spread.ts";

/** From `kill -9` of the active node until every tag is fresh on the other, and the gap that it leaves in the history. */
export async function run() {
  if (noLab) return [`not run: ${noLab}`];
  const setups = {
    "tcp, 25 ms and 200 ms (target 300 ms)": SETUPS.tcp,
    "tcp, 5 ms and 40 ms (target 60 ms)": { pair: TUNED },
    "serial bus, 25 ms and 200 ms": SETUPS["serial bus"],
    "witness, 25 ms and 200 ms": SETUPS.witness,
  };
  const lines = [`from kill -9 until every tag is fresh on the other node, ${TRIALS} times each`];
  for (const [name, options] of Object.entries(setups)) {
    const trials = await repeatOnPair(options, killActive);
    const beyond = trials.map(({ freshMs, gapMs }) => gapMs - freshMs);
    lines.push(
      `${name}: ${spreadOf(trials.map(({ freshMs }) => freshMs))}`,
      `  the history's gap: ${spreadOf(trials.map(({ gapMs }) => gapMs))}; ` +
        `beyond the takeover: ${spreadOf(beyond)} (target ${SCAN_MS} ms, one scan)`,
    );
  }
  return lines;
}

/** A unit's `clock` holds this process's time of the read, so a greater value was read after the kill. */
async function killActive({ lab, nodes, active, standby }) {
  const [killedMs, killedUtcMs] = [performance.now(), Date.now()];
  await nodes[active].stop("SIGKILL");
  // Asking meanwhile would take a core from what is being timed.
  await pause(500);
  await waitFor(async () => (await nodes[standby].api("/healthz")).role === "active");
  const units = await clockSamples(nodes[standby], killedUtcMs);
  const freshUtcMs = Math.max(...units.map((samples) => samples.find(({ readMs }) => readMs > killedMs).utcMs));
  nodes[active] = await lab.start(active);
  return { freshMs: freshUtcMs - killedUtcMs, gapMs: longestGapMs(units) };
}
