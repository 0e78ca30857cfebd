import assert from "node:assert/strict";
import { noBrowser, press, sees, startBrowser } from "../support/browser.ts";
import { playSite } from "../support/played_site.ts";
import { freePort } from "../support/site_of.ts";
import { testUnless } from "../support/skip.ts";
import { runGateway, scratchFolder, served, startTwinline, twinline } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";

Deno.test("a total is right across a stop, a kill and rollovers while the program is down", async () => {
  using folder = scratchFolder();
  const site = {
    history: false,
    devices: {
      plc: { driver: "modbus", line: `tcp://127.0.0.1:${await freePort()}`, scan: "50ms", tags: { n: "holding:0" } },
    },
    derived: { water: { counter: "plc.n", scale: 0.1, unit: "m³" } },
  };
  const path = folder.write("site.yaml", site);
  const listed = JSON.parse((await twinline(["check", path, "--json"])).stdout);
  assert.equal(listed.find(({ name }) => name === "derived.water.day").unit, "m³");
  await using plant = await playSite(site);
  const shows = (gateway, total) => waitFor(async () => (await gateway.tag("derived.water")).value === total);

  plant.set("plc.n", 65_000);
  await using first = await runGateway(path);
  await shows(first, 0);
  plant.set("plc.n", 65_500);
  await shows(first, 50);
  await first.stop();

  plant.set("plc.n", 64);
  await using second = await runGateway(path);
  await shows(second, 60);
  plant.set("plc.n", 100);
  await shows(second, 63.6);
  await second.stop("SIGKILL");

  plant.set("plc.n", 164);
  await using third = await runGateway(path);
  await shows(third, 70);
  assert.equal((await third.api("/api/report?by=day")).all.cells[0].total, 70);
});

testUnless(
  noBrowser,
  "the demo's report has figures at once and prints alone, and its drives stand side by side",
  async () => {
    await using demo = await served(startTwinline(["demo", "--listen", "127.0.0.1:0"]));
    const [, link] = await demo.prints(/Open (\S+)/);
    await using browser = await startBrowser();
    const page = await browser.open(link);
    await page.getByRole("link", { name: "Reports" }).click();
    await press(page, "Day");
    await sees(page, "Daily report");
    await sees(page.locator(".report"), "172.8");
    await press(page, "Choose tags");
    await page.getByRole("checkbox", { name: /^derived.water(?!\.)/ }).click();
    await press(page, "Close");
    await page.getByText("Feed water (m³)").waitFor({ state: "detached" });
    const [download] = await Promise.all([
      page.waitForEvent("download"),
      page.getByRole("link", { name: "CSV" }).click(),
    ]);
    assert.match(await Deno.readTextFile(await download.path()), /from,to,derived.steam total \(t\)/);

    await page.emulateMedia({ media: "print" });
    assert.equal(
      await page.locator("button:not(.report-chart [aria-pressed=true]), nav, input").filter({ visible: true }).count(),
      0,
    );
    await sees(page, "Steam made (t)");
    await page.emulateMedia({ media: "screen" });

    await page.getByRole("link", { name: "Compare" }).click();
    for (const drive of ["feed-pump", "fan"]) await sees(page.locator(`.compare [data-tag="${drive}.speed"]`), /^\d+$/);
  },
);
