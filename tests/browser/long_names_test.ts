import assert from "node:assert/strict";
import { noBrowser, press, sees, startBrowser } from "../support/browser.ts";
import { playSite } from "../support/played_site.ts";
import { freePort } from "../support/site_of.ts";
import { testUnless } from "../support/skip.ts";
import { AS_ADMIN, runGateway, scratchFolder } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";

const PUMP = "제1공장_보일러_급수펌프_1호기";
const [LOW, HIGH] = [1, 2].map((number) => `급수펌프_토출측_압력_전송기_${number}`);

testUnless(noBrowser, "an operator's pages on a site with long Korean names", async (t) => {
  using folder = scratchFolder();
  const line = async () => `tcp://127.0.0.1:${await freePort()}`;
  const tag = (address) => ({
    address,
    unit: "kgf/cm²",
    description: "1호 보일러 급수 펌프 토출측 압력",
    alarm: { high: 90 },
  });
  const source = {
    templates: { pump: { tags: { [LOW]: tag("holding:0"), [HIGH]: tag("holding:1") } } },
    devices: {
      [PUMP]: { driver: "modbus", line: await line(), template: "pump" },
      unit: { driver: "custom", options: { protocol: "field-unit" }, line: await line() },
    },
  };
  await using plant = await playSite(source);
  plant.set(`${PUMP}.${HIGH}`, 95);
  await using gateway = await runGateway(folder.write("site.yaml", source));
  const [, code] = await gateway.prints(/code=([\w-]+)/);
  await using browser = await startBrowser();
  const page = await browser.open(`${gateway.url}/healthz`);
  await page.request.post(`${gateway.url}/api/setup`, { data: { code, name: "kim", password: "correct horse" } });
  const go = (path) => page.goto(`${gateway.url}/#/${path}`);

  await t.step("a value in alarm has its sign in the tag list and across devices", async () => {
    for (const [path, within] of [["tags", `tr:has-text("${HIGH}")`], ["compare", `td[data-tag$="${HIGH}"]`]]) {
      await go(path);
      await page.locator(`${within} .alarm-sign`).waitFor();
      assert.equal(await page.locator(":is(td[data-tag], tr[data-tag]) .alarm-sign").count(), 1);
    }
  });

  await t.step("the trend's legend shows each name to its end", async () => {
    await go(`trend?tags=${PUMP}.${LOW},${PUMP}.${HIGH}`);
    const name = page.locator(".legend a").nth(1);
    const [text, cell] = [await name.boundingBox(), await name.locator("xpath=ancestor::td").boundingBox()];
    assert.ok(text.x + text.width <= cell.x + cell.width);
  });

  await t.step("a picture's button asks for its command's arguments", async () => {
    const body = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 400 200"/>';
    const made = await fetch(`${gateway.url}/api/pictures?name=Yard`, { method: "POST", headers: AS_ADMIN, body });
    const { id, revision } = await made.json();
    const items = [{ id: "p", kind: "command", device: "unit", command: "pulse", x: 0.5, y: 0.5 }];
    await gateway.api(`/api/pictures/${id}`, { method: "PUT", body: { revision, items } });
    await go("pictures");
    await page.locator(".sheet button").click();
    const dialog = page.getByRole("dialog");
    await dialog.getByLabel("output").fill("3");
    await press(dialog, "Next");
    await sees(dialog, "output: 3");
    await press(dialog, "Send");
    const [{ data }] = await waitFor(async () => {
      const entries = await gateway.api("/api/journal?kind=command");
      return entries.length === 2 && entries;
    });
    assert.deepEqual(data, { command: "pulse", args: { output: 3 }, outcome: "done" });
  });
});
