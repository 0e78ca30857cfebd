import { setTimeout as sleep } from "node:timers/promises";
import { startMosquitto, subscriber } from "../support/mosquitto.ts";
import { waitFor } from "../support/wait.ts";
import { measure, startPolledSite } from "./polled_site.ts";

/** A little over the target, so that the rate does not depend on where the window cuts a scan. */
const [DEVICES, REGISTERS] = [21, 1000];
const SECONDS = 20;
const BACKLOG = 1_000_000;

/** Live publishing, then an outage that lasts for a million samples, and its backlog while live samples go on. */
export async function run() {
  await using broker = await startMosquitto();
  const received = { live: 0, backlog: 0 };
  const delaysMs = [];
  await using _listener = await subscriber(broker.url, {
    filter: "twinline/+/+",
    take(_topic, payload) {
      const { samples, backlog } = JSON.parse(payload);
      received[backlog ? "backlog" : "live"] += samples.length;
      if (!backlog) delaysMs.push(Date.now() - Date.parse(samples[0].time));
    },
  });
  await using site = await startPolledSite({
    devices: DEVICES,
    registers: REGISTERS,
    site: { mqtt: { url: broker.url } },
  });
  const { gateway } = site;
  const skipped = async () => (await gateway.api("/api/devices")).reduce((sum, d) => sum + d.counters.skippedScans, 0);
  const drained = () =>
    waitFor(async () => (await sleep(250), await gateway.api("/api/mqtt")).backlog.owedMs === 0, {
      timeoutMs: 300_000,
    });
  await drained();
  await sleep(3000);
  const before = { live: received.live, atMs: performance.now() };
  delaysMs.length = 0;
  const { cpu, residentMB, skippedScans } = await measure(gateway, { seconds: SECONDS });
  const rate = (received.live - before.live) * 1000 / (performance.now() - before.atMs);
  const delayMs = delaysMs.toSorted((a, b) => a - b)[Math.floor(delaysMs.length * 0.99)];

  await broker.stop();
  await sleep(BACKLOG / (DEVICES * REGISTERS) * 1000);
  const outage = { backlog: received.backlog, skipped: await skipped() };
  await broker.start();
  const startMs = performance.now();
  await drained();
  const seconds = (performance.now() - startMs) / 1000;
  await sleep(1000);
  return [
    `${DEVICES} Modbus TCP devices of 1,000 registers that all change every second, history on, JSON to mosquitto`,
    `${Math.round(rate)} samples a second reached a subscriber (target 20,000), 99% within ${delayMs} ms of their scan`,
    `${skippedScans} scans skipped; CPU of all threads ${(cpu * 100).toFixed(1)}% of a core; ${residentMB} MB resident`,
    `a backlog of ${received.backlog - outage.backlog} samples arrived within ${
      seconds.toFixed(1)
    } s of the broker's ` +
    `return (target 60 s), beside the live ones, with ${await skipped() - outage.skipped} scans skipped`,
  ];
}
