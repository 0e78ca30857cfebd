import { setTimeout as sleep } from "node:timers/promises";
import { seededRandom } from "../../gateway/engineering/simulation/random.ts";
import { noBrowser } from "../support/browser.ts";
import { modbusDevice, startWatchedPlant } from "../support/watched_plant.ts";

const SCAN_MS = 100;
const SYMBOLS = 500;
const OPENINGS = 10;
/** The first fall in the five seconds after opening, and are slower. */
const [EARLY_CHANGES, CHANGES] = [12, 100];
const KINDS = ["tank", "pump", "bar", "valve", "state", "motor", "fan", "breaker", "state", "pump"];

/** Each on a tag of its own. One in fifty is a small trend. */
const ITEMS = Array.from({ length: SYMBOLS }, (_, at) => ({
  id: `${at}`,
  kind: at % 50 === 49 ? "trend" : KINDS[at % KINDS.length],
  tag: `plc.process_value.${at}`,
  ...{ x: (at % 25 + 0.5) / 25, y: (Math.floor(at / 25) + 0.5) / 20, w: 0.02, h: 0.025 },
}));

/** Runs in the page: the time of day at which a condition first held and had been painted. */
function whenShown([selector, count, text]) {
  const holds = () =>
    [...document.querySelectorAll(selector)].filter((it) => !text || it.textContent === text).length >= count;
  return new Promise((resolve) => {
    const look = () =>
      holds() && (observer.disconnect(), requestAnimationFrame(() => setTimeout(() => resolve(Date.now()))));
    const observer = new MutationObserver(look);
    observer.observe(document, { subtree: true, childList: true, characterData: true, attributes: true });
    look();
  });
}

const figures = (tookMs) => {
  const sorted = tookMs.toSorted((a, b) => a - b);
  return `median ${sorted[sorted.length >> 1]} ms, 95% ${
    sorted[Math.ceil(0.95 * sorted.length) - 1]
  } ms, worst of ${sorted.length} ${sorted.at(-1)} ms`;
};

/** Every other tag changes once a second, so a tenth of the symbols are drawn again at each scan. */
export async function run() {
  if (noBrowser) return [`skipped: ${noBrowser}`];
  const tags = { process_value: { address: "holding:0", count: SYMBOLS } };
  await using watched = await startWatchedPlant({ devices: { plc: await modbusDevice(tags, `${SCAN_MS}ms`) } });
  const { page, plant, gateway } = watched;
  const { id } = await gateway.api("/api/pictures/import", { body: { name: "Large", items: ITEMS } });
  const random = seededRandom("picture");
  let turn = 0;
  const moving = setInterval(() => {
    for (let at = 1 + turn++ % 10; at < SYMBOLS; at += 10) plant.set(ITEMS[at].tag, Math.floor(random() * 100));
  }, SCAN_MS);
  const [openMs, changeMs] = [[], []];
  for (let trial = 0; trial < OPENINGS; trial++) {
    await page.goto("about:blank");
    const startMs = Date.now();
    await page.goto(`${gateway.url}/#/pictures/${id}`, { waitUntil: "commit" });
    openMs.push(await page.evaluate(whenShown, [".symbol:not(.unsure)", SYMBOLS]) - startMs);
  }
  await sleep(1000);
  for (let trial = 1; trial <= EARLY_CHANGES + CHANGES; trial++) {
    const shown = page.evaluate(whenShown, ['[data-id="0"] .reading', 1, `${trial}`]);
    await sleep(50 + random() * 200);
    plant.set(ITEMS[0].tag, trial);
    const setMs = Date.now();
    changeMs.push(await shown - setMs);
  }
  clearInterval(moving);
  return [
    `a picture of ${SYMBOLS} symbols, from its address in an empty tab until all are live (target 1000 ms): ${
      figures(openMs)
    }`,
    `from a change in the device until it is painted, at a scan of ${SCAN_MS} ms (target ${SCAN_MS + 150} ms): ${
      figures(changeMs.slice(EARLY_CHANGES))
    }`,
    `the same in the first seconds after opening: ${figures(changeMs.slice(0, EARLY_CHANGES))}`,
  ];
}
