// Resident memory after ten minutes of polling. The sites run side by side.
import { setTimeout as sleep } from "node:timers/promises";
import { measure, startPolledSite } from "./polled_site.ts";

const SECONDS = Number(Deno.env.get("BENCH_SECONDS") ?? 600);

const SITES = [
  { devices: 50, scan: "100ms", history: false, target: " (target 200)" },
  { devices: 10, scan: "1s", history: true, target: " (target 150)" },
  { devices: 50, scan: "1s", history: true, target: "" },
];

export async function run() {
  const lines = await Promise.all(SITES.map(async ({ target, ...load }, index) => {
    await sleep(index * 5000);
    await using site = await startPolledSite({ ...load, registers: 1000 });
    const half = await measure(site.gateway, { seconds: SECONDS / 2 });
    await sleep(SECONDS * 500);
    const { residentMB, peakMB } = await measure(site.gateway, { seconds: 60 });
    return `${load.devices} devices, ${load.scan} scan, history ${load.history ? "on" : "off"}: ` +
      `${residentMB} MB${target}; ${half.residentMB} in the first half, and ${peakMB} at most since the start`;
  }));
  return [`devices of 1,000 changing registers: the median of the minute after ${SECONDS} s`, ...lines];
}
