import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { noBrowser, press, sees, startBrowser } from "../support/browser.ts";
import { freePort } from "../support/site_of.ts";
import { testUnless } from "../support/skip.ts";
import { runGateway, scratchFolder } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";

testUnless(noBrowser, "the pages that look after a gateway", async (t) => {
  using folder = scratchFolder();
  const meter = { driver: "modbus", line: `tcp://127.0.0.1:${await freePort()}`, tags: { flow: "holding:0" } };
  await using gateway = await runGateway(
    folder.write("site.yaml", { devices: { meter }, backup: { every: "1d", keep: 7 } }),
  );
  const [, code] = await gateway.prints(/code=([\w-]+)/);
  await using browser = await startBrowser();
  const page = await browser.open(`${gateway.url}/healthz`);
  await page.request.post(`${gateway.url}/api/setup`, { data: { code, name: "kim", password: "correct horse" } });
  const row = (text) => page.getByRole("row").filter({ hasText: text }).first();

  await t.step("the log is narrowed by level and by a search, and a reload keeps both", async () => {
    await page.goto(`${gateway.url}/#/logs`);
    await row(/Note.*Twinline \S+ runs/).waitFor();
    await page.getByLabel("Level").selectOption("Warning");
    await row("Note").waitFor({ state: "detached" });
    await row(/Warning.*meter/).waitFor();
    await page.getByLabel("Search the log").fill("no such words");
    await sees(page, "No line matches");
    await page.reload();
    await sees(page, "No line matches");
    assert.equal(await page.getByLabel("Level").inputValue(), "warning");
  });

  await t.step("the support bundle comes as a file with the log in it", async () => {
    const download = page.waitForEvent("download");
    await page.getByRole("link", { name: "Download support bundle" }).click();
    assert.match(gunzipSync(readFileSync(await (await download).path())).toString(), /Twinline \S+ runs/);
  });

  await t.step("a backup that is asked for is listed with the scheduled one", async () => {
    const backups = (count) =>
      waitFor(async () => {
        const { busy, files } = await gateway.api("/api/backups");
        return !busy && files.length === count && files;
      }, { what: `there are ${count} backups` });
    const [scheduled] = await backups(1);
    await waitFor(() => Date.now() >= Date.parse(scheduled.time) + 1000, { what: "a new second gives a new name" });
    await page.goto(`${gateway.url}/#/backups`);
    await press(page, "Back up now");
    for (const { name } of await backups(2)) await sees(page, name);
  });
});
