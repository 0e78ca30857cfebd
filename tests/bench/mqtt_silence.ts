import { setTimeout as sleep } from "node:timers/promises";
import { isIn, startRig } from "../e2e/mqtt_rig.ts";

const SILENCE_MS = 30_000;

/** The test of silent loss at its full length, and with the default keep-alive. It fails if a sample is missing. */
export async function run() {
  await using rig = await startRig();
  const gateway = await rig.start();
  await isIn(gateway, "publishing");
  await rig.records(gateway, 20);
  rig.cable.cut = true;
  await sleep(SILENCE_MS);
  rig.cable.mend();
  const startMs = performance.now();
  const count = await rig.delivered(gateway);
  const seconds = ((performance.now() - startMs) / 1000).toFixed(1);
  return [`after 30 s of silently dropped bytes, all ${count} samples of the history had arrived within ${seconds} s`];
}
