import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { startMosquitto } from "../support/mosquitto.ts";
import { AS_ADMIN, runGateway, scratchFolder, startProcess } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";
import { CABINETS, CHANGING, TAGS } from "./central_cabinets.ts";
import { measure } from "./polled_site.ts";

const SECONDS = Number(Deno.env.get("BENCH_SECONDS") ?? 70);

/** Each cabinet has a tag that holds the time of its last message, whose age on arrival is the lag. */
export async function run() {
  await using broker = await startMosquitto();
  const player = fileURLToPath(new URL("central_cabinets.ts", import.meta.url));
  await using cabinets = startProcess([Deno.execPath(), "run", "-A", player, broker.url]);
  await cabinets.prints(/playing/);
  using folder = scratchFolder();
  const names = Array.from({ length: CABINETS }, (_, index) => `cab${index}`);
  const devices = Object.fromEntries(names.map((name) => [name, { driver: "sparkplug", line: broker.url }]));
  await using gateway = await runGateway(folder.write("site.yaml", { history: { min_free: "10MB" }, devices }));
  const plant = () => gateway.api("/api/plant");
  const sum = async (key) => (await plant()).reduce((sum, { counters }) => sum + counters[key], 0);
  const startMs = performance.now();
  await waitFor(async () => (await sleep(250), await plant()).every(({ tags }) => tags.good === TAGS), {
    timeoutMs: 120_000,
  });
  const foundS = (performance.now() - startMs) / 1000;
  await sleep(3000);

  const before = { samples: await sum("samples"), atMs: performance.now() };
  const [lagsMs, stop] = [[], new AbortController()];
  const watching = watchLags(gateway, { names, lagsMs, signal: stop.signal });
  const { cpu, residentMB, samplesPerSecond, dropped } = await measure(gateway, { seconds: SECONDS });
  stop.abort();
  await watching;
  const rate = (await sum("samples") - before.samples) * 1000 / (performance.now() - before.atMs);
  const at = (share) => lagsMs.toSorted((a, b) => a - b)[Math.ceil(lagsMs.length * share) - 1];
  const [bytes] = await cabinets.prints(/[\d.]+(?= bytes a sample)/);
  const [birthBytes] = await cabinets.prints(/[\d.]+(?= bytes a tag)/);
  return [
    `${CABINETS} simulated cabinets of ${TAGS} tags, ${CHANGING} of each changing every second, through mosquitto, history on`,
    `all tags were found and good ${foundS.toFixed(1)} s after the start; a birth takes ${birthBytes} bytes a tag`,
    `${Math.round(rate)} samples a second were taken in, at ${bytes} bytes each, with ${await sum("gaps")} gaps`,
    `from a cabinet's sample to a client of /api/stream: median ${at(0.5)} ms, 99% ${at(0.99)} ms, worst ${at(1)} ms ` +
    `of ${lagsMs.length} (target under 1,000)`,
    `${Math.round(samplesPerSecond)} samples a second went into the history, and ${dropped} were dropped`,
    `CPU of all threads ${(cpu * 100).toFixed(1)}% of a core; ${residentMB} MB resident`,
  ];
}

async function watchLags({ url }, { names, lagsMs, signal }) {
  const tags = names.map((name) => `${name}.plc0.sent`);
  const { body } = await fetch(`${url}/api/stream?tags=${tags}`, { headers: AS_ADMIN });
  const lastMs = new Map();
  let rest = "";
  for await (const text of body.pipeThrough(new TextDecoderStream())) {
    if (signal.aborted) return;
    const lines = (rest + text).split("\n");
    rest = lines.pop();
    for (const line of lines.filter((line) => line.startsWith("data: "))) {
      for (const { name, value } of JSON.parse(line.slice("data: ".length)).tags) {
        // The stream passes over values while it is late, and the lag is then that of the first that it missed.
        if (lastMs.has(name)) lagsMs.push(Date.now() - Math.min(value, lastMs.get(name) + 1000));
        lastMs.set(name, value);
      }
    }
  }
}
