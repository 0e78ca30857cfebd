// Twenty browsers on the tag list, of which one has stalled, while 50,000 tags are polled.
import { once } from "node:events";
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { noBrowser, startBrowser } from "../support/browser.ts";
import { AS_ADMIN, TOKEN } from "../support/twinline.ts";
import { measure, startPolledSite } from "./polled_site.ts";

const BROWSERS = 20;
const SECONDS = Number(Deno.env.get("BENCH_SECONDS") ?? 60);

export async function run() {
  if (noBrowser) return [`skipped: ${noBrowser}`];
  await using site = await startPolledSite({ devices: 50, registers: 1000 });
  const { gateway } = site;
  await sleep(10_000);
  const useOf = async () => {
    const { cpu, residentMB, skippedScans } = await measure(gateway, { seconds: SECONDS });
    return `${(cpu * 100).toFixed(1)}% of a core, ${residentMB} MB, ${skippedScans} scans skipped`;
  };
  const lines = ["50 devices of 1,000 changing registers, 1 s scan, history on", `no browser: ${await useOf()}`];
  await using browser = await startBrowser();
  const pages = [];
  for (let index = 1; index < BROWSERS; index++) {
    pages.push(await browser.open(`${gateway.url}/#/tags?device=d${index}`, { extraHTTPHeaders: AS_ADMIN }));
    await pages.at(-1).getByText(`d${index}.r.0`).first().waitFor();
  }
  for (const turn of ["first", "second"]) {
    using _stalled = await stalledClient(gateway.url);
    lines.push(`${pages.length} pages and a stalled client, ${turn} ${SECONDS} s: ${await useOf()}`);
  }
  const live = await Promise.all(pages.map((page) => page.locator("[data-feed=live]").count()));
  return [...lines, `${live.filter(Boolean).length} pages are live at the end`];
}

/** Worse than a frozen page: it asks for every tag's changes, and reads nothing. */
async function stalledClient(url) {
  const { hostname, port, host } = new URL(url);
  const socket = connect(Number(port), hostname).pause().on("error", () => {});
  await once(socket, "connect");
  socket.write(`GET /api/stream HTTP/1.1\r\nhost: ${host}\r\nauthorization: Bearer ${TOKEN}\r\n\r\n`);
  return { [Symbol.dispose]: () => socket.destroy() };
}
