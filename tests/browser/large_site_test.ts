import assert from "node:assert/strict";
import { bundlePages } from "../../tools/pages.ts";
import { PASSWORD, startBench } from "../../ui/server/test_bench.ts";
import { noBrowser, press, sees, startBrowser } from "../support/browser.ts";
import { testUnless } from "../support/skip.ts";

const devices = Object.fromEntries(Array.from({ length: 50 }, (_, i) => [`plc${i}`, {
  driver: "modbus",
  line: `tcp://127.0.0.1:${1500 + i}`,
  tags: { word: { address: "holding:0", count: 1000, writable: true } },
}]));

testUnless(noBrowser, "a viewer pages and searches 50,000 tags, 50 at a time, and is offered no write", async () => {
  await using bench = await startBench({ site: { devices }, roles: ["viewer"], assets: await bundlePages() });
  await using browser = await startBrowser();
  const page = await browser.open(`${bench.server.url}/#/tags`);
  await page.getByLabel("User name").fill("viewer");
  await page.getByLabel("Password").fill(PASSWORD);
  await press(page, "Sign in");
  // The gateway has a few tags of its own.
  await sees(page, /1–50 of 50,0\d\d/);
  await press(page, "Next");
  await sees(page, "plc0.word.99");
  assert.equal(await page.locator("[data-tag]").count(), 50);

  await page.getByRole("searchbox").fill("PLC49 word.999");
  await sees(page, "1–1 of 1");
  bench.plant.set("plc49.word.999", 12345);
  await sees(page.locator('[data-tag="plc49.word.999"]'), "12345");
  assert.equal(await page.getByRole("button", { name: "Write" }).count(), 0);

  await page.getByRole("searchbox").fill("no such words");
  await sees(page, "No tag matches");
});
