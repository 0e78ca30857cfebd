import { setTimeout as sleep } from "node:timers/promises";
import { seededRandom } from "../../gateway/engineering/simulation/random.ts";
import { noBrowser } from "../support/browser.ts";
import { modbusDevice, startWatchedPlant } from "../support/watched_plant.ts";

const SCAN_MS = 100;
const TRIALS = 50;

/** Runs in the page: notes when each source first stands in the banner. */
function noteArrivals() {
  globalThis.arrivals = {};
  const banner = document.querySelector(".alarm-banner");
  new MutationObserver(() => globalThis.arrivals[/plc\.leak\.\d+/.exec(banner.textContent)] ??= Date.now())
    .observe(banner, { subtree: true, childList: true, characterData: true });
}

/** The second page follows a tag that changes at every scan, so an alarm has to wait for the stream's next batch. */
export async function run() {
  if (noBrowser) return [`skipped: ${noBrowser}`];
  const tags = { flow: "holding:0", leak: { address: "discrete:0", count: 2 * TRIALS, alarm: { state: true } } };
  await using watched = await startWatchedPlant({ devices: { plc: await modbusDevice(tags, `${SCAN_MS}ms`) } });
  const { page, plant } = watched;
  let flow = 0;
  plant.device("plc").onRead = () => plant.set("plc.flow", ++flow % 1000);
  await page.evaluate(noteArrivals);
  const random = seededRandom("alarm latency");
  const lines = [
    `from a bit set in the device to its alarm in the banner, at a scan of ${SCAN_MS} ms (target ${SCAN_MS + 120} ms)`,
  ];
  for (
    const [round, [path, name]] of [["alarms", "the alarm list"], ["tags?q=flow", "a page of live values"]].entries()
  ) {
    await watched.go(path);
    await sleep(1000);
    const setMs = {};
    for (let trial = 0; trial < TRIALS; trial++) {
      const tag = `plc.leak.${round * TRIALS + trial}`;
      plant.set(tag, true);
      setMs[tag] = Date.now();
      await sleep(400 + random() * 200);
    }
    const arrivals = await page.evaluate(() => globalThis.arrivals);
    const tookMs = Object.entries(setMs).map(([tag, atMs]) => (arrivals[tag] ?? Infinity) - atMs).sort((a, b) => a - b);
    lines.push(`on ${name}: median ${tookMs[TRIALS / 2]} ms, worst of ${TRIALS} ${tookMs.at(-1)} ms`);
  }
  return lines;
}
