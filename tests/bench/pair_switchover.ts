import assert from "node:assert/strict";
import { setTimeout as pause } from "node:timers/promises";
import { noLab } from "../lab/lab.ts";
import { clockSamples, longestGapMs, repeatOnPair, SCAN_MS, SETUPS, TRIALS } from "./pair_lab.ts";
import { spreadOf } from "./spread.ts";

/** The longest gap between two samples around a planned switchover. */
export async function run() {
  if (noLab) return [`not run: ${noLab}`];
  const lines = [`the longest gap at a ${SCAN_MS} ms scan, ${TRIALS} times each (target on tcp ${1.5 * SCAN_MS} ms)`];
  for (const [name, options] of Object.entries(SETUPS)) {
    lines.push(`${name}: ${spreadOf(await repeatOnPair(options, switchOver))}`);
  }
  return lines;
}

async function switchOver({ nodes, active, standby }) {
  const utcMs = Date.now();
  const { outcome, error } = await nodes[active].api("/api/redundancy/switchover", { body: {} });
  assert.equal(outcome, "done", `${error}\n${nodes[active].stderr}`);
  await pause(3 * SCAN_MS);
  return longestGapMs(await clockSamples(nodes[standby], utcMs));
}
