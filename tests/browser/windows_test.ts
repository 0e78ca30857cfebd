import assert from "node:assert/strict";
import { noBrowser, press, sees, startBrowser, writeFromPage } from "../support/browser.ts";
import { oneDevice } from "../support/one_device.ts";
import { testUnless } from "../support/skip.ts";

testUnless(noBrowser, "orders from the pages of one browser", async (t) => {
  await using site = await oneDevice();
  const gateway = await site.start();
  const [, code] = await gateway.prints(/code=([\w-]+)/);
  await using browser = await startBrowser();
  const page = await browser.open(`${gateway.url}/healthz`);
  await page.request.post(`${gateway.url}/api/setup`, { data: { code, name: "kim", password: "correct horse" } });
  await page.goto(`${gateway.url}/#/tags`);

  await t.step("ten windows over HTTP are all live, and a write goes out", async () => {
    const windows = [page];
    while (windows.length < 10) {
      windows.push(await page.context().newPage());
      await windows.at(-1).goto(`${gateway.url}/#/tags`);
    }
    site.plant.set("plc.level", 4711);
    for (const window of windows) {
      assert.equal(await window.evaluate(() => document.visibilityState), "visible");
      await sees(window, /4,?711/);
    }
    const dialog = await writeFromPage(page, { tag: "plc.level", value: 5 });
    assert.equal(site.plant.get("plc.level"), 5);
    await press(dialog, "Close");
    for (const window of windows.slice(1)) await window.close();
  });

  await t.step("an order that the browser holds up expires unsent", async () => {
    await page.route("**/api/tags/plc.level", async (route) => {
      const expires = route.request().headers()["twinline-expires"];
      if (expires) await new Promise((resolve) => setTimeout(resolve, Date.parse(expires) + 200 - Date.now()));
      await route.continue();
    });
    await sees(await writeFromPage(page, { tag: "plc.level", value: 6 }), /expired before it could be sent/);
    assert.equal(site.plant.device("plc").writeCount, 1);
  });
});
