/** From a fault at a simulated board, on a pty at 19,200 baud, to its alarm on the cabinet's page in Chromium. */
import { setTimeout as sleep } from "node:timers/promises";
import { seededRandom } from "../../gateway/engineering/simulation/random.ts";
import { noBrowser, startBrowser } from "../support/browser.ts";
import { playSite } from "../support/played_site.ts";
import { boardsOf, startCabinets } from "../support/relays.ts";
import { notLinux } from "../support/skip.ts";
import { AS_ADMIN, runGateway, scratchFolder } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";
import { spreadOf } from "./spread.ts";

const FAULTS = 100;
const KINDS = [{ fuse: "blown" }, { coil: "live" }, { contact: "welded" }];
const CHAR_MS = 10 / 19.2;
const GAP_CHARS = 3.5;
const HOLD_MS = 50;

export async function run() {
  if (noBrowser ?? notLinux) return [`skipped: ${noBrowser ?? notLinux}`];
  await using browser = await startBrowser();
  const lines = [];
  for (const setup of [{ boards: 3 }, { boards: 3, via: 100 }, { boards: 32 }, { boards: 32, via: 100 }]) {
    lines.push(
      `${setup.boards} boards ${setup.via ? "through a master" : "directly"}, ${FAULTS} faults ` +
        `(the wire's limit at worst, with no counts read, is ${wireLimitMs(setup)} ms)`,
      `  to the alarm in the gateway, on a simulated clock: ${spreadOf(await simulate(setup))}`,
      `  to the alarm in Chromium: ${spreadOf(await measure(browser, setup))}${
        setup.boards === 3 ? " (target 250 ms)" : ""
      }`,
    );
  }
  return lines;
}

/** The first reads of the counts hold the line, and are not part of steady running. */
function isCounted({ operations }) {
  return operations !== undefined;
}

/** A different fault each time, so that no alarm chatters. */
function faultOf(index, boards) {
  const relay = `b${index % boards + 1}.relay${Math.floor(index / boards) % 16 + 1}`;
  const fault = KINDS[(index + Math.floor(index / 48)) % KINDS.length];
  return { relay, fault, alarm: `${relay}:${Object.keys(fault)}` };
}

/** What the wire and the gateway's rules take, whatever the machine's load. */
async function simulate({ boards, via }) {
  await using rig = await startCabinets({ devices: boardsOf(boards, { options: { via } }) });
  await rig.clock.until(() => rig.relays.list({}).every(isCounted));
  const random = seededRandom(5);
  const times = [];
  for (let index = 0; index < FAULTS; index++) {
    const { relay, fault, alarm } = faultOf(index, boards);
    await rig.clock.advance(100 + random() * 300);
    const startMs = rig.clock.now();
    rig.plant.relay(relay).inject(fault);
    await rig.clock.until(() => rig.gateway.alarms.stands(alarm));
    times.push(rig.clock.now() - startMs);
    rig.plant.relay(relay).heal();
  }
  return times;
}

/** A fault just after its board's read waits one round to be seen, and then whole rounds until it has held. */
function wireLimitMs({ boards, via }) {
  const chars = via ? Math.ceil(boards / 23) * (9 + GAP_CHARS) + boards * 11 : boards * (18 + GAP_CHARS);
  const roundMs = chars * CHAR_MS;
  return Math.round(roundMs * (1 + Math.ceil(HOLD_MS / roundMs)));
}

async function measure(browser, { boards, via }) {
  using folder = scratchFolder();
  const site = { devices: boardsOf(boards, { line: `serial://${folder.path}/tty?baud=19200`, options: { via } }) };
  await using plant = await playSite(site);
  await using gateway = await runGateway(folder.write("site.yaml", site));
  const page = await browser.open(`${gateway.url}/#/cabinet/cab`, { extraHTTPHeaders: AS_ADMIN });
  await waitFor(async () => await page.locator("[data-relay]:not(.stale)").count() === boards * 16);
  await waitFor(async () => (await gateway.api("/api/relays")).every(isCounted));
  const waiting = new Map();
  await page.exposeFunction("shown", (id, atMs) => waiting.get(id)?.(atMs));
  await page.evaluate(() => {
    const seen = new Set();
    new MutationObserver(() => {
      for (const { dataset: { fault } } of document.querySelectorAll("[data-fault]")) {
        if (!seen.has(fault) && seen.add(fault)) globalThis.shown(fault, Date.now());
      }
    }).observe(document.body, { subtree: true, childList: true, attributeFilter: ["data-fault"] });
  });
  const time = async (index) => {
    const { relay, fault, alarm } = faultOf(index, boards);
    const startMs = Date.now();
    let shownMs;
    waiting.set(alarm, (atMs) => shownMs = atMs);
    plant.relay(relay).inject(fault);
    await waitFor(() => shownMs, { what: `${alarm} on the page` });
    plant.relay(relay).heal();
    return shownMs - startMs;
  };
  // Faults and recoveries overlap, and fall at any point of the scan and of the page's feed.
  const random = seededRandom(5);
  const times = [];
  for (let index = 0; index < FAULTS; index++) {
    await sleep(100 + random() * 300);
    times.push(time(index));
  }
  const all = await Promise.all(times);
  await page.close();
  return all;
}
