import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { bundlePages } from "../../tools/pages.ts";
import { PASSWORD, startBench } from "../../ui/server/test_bench.ts";
import { noBrowser, press, sees, startBrowser, writeFromPage } from "../support/browser.ts";
import { testUnless } from "../support/skip.ts";
import { waitFor } from "../support/wait.ts";
import { startCable } from "./cable.ts";

const SITE = `
site: boiler-house
timezone: Asia/Seoul
devices:
  plc:
    driver: modbus
    line: tcp://127.0.0.1:1502
    scan: 100ms
    timeout: 1s
    tags:
      level: { address: "holding:0", scale: 0.1, unit: "%", description: "<b>Drum</b> level" }
      설정값: { address: "holding:1", writable: true, min: 0, max: 100 }
      pump: { address: "coil:0", writable: true }
  press:
    driver: goldsec
    line: serial:///dev/ttyUSB0?baud=2400
    scan: 100ms
    tags:
      guard: { address: X0016 }
`;

async function downloaded(page, click) {
  const [download] = await Promise.all([page.waitForEvent("download"), click()]);
  return readFile(await download.path(), "utf8");
}

testUnless(noBrowser, "an operator at a touch panel", async (t) => {
  await using bench = await startBench({ site: SITE, assets: await bundlePages() });
  await using cable = await startCable(bench.server.url);
  await using browser = await startBrowser();
  const { plant } = bench;
  const page = await browser.open(bench.server.setupLink().replace(bench.server.url, cable.url));
  // Each step starts where the last one ended, so the first failure ends the test.
  const step = async (name, run) => assert.ok(await t.step(name, run), name);
  const dialog = page.getByRole("dialog");
  const level = page.locator('[data-tag="plc.level"]');
  const follow = (name) => page.getByRole("link", { name }).first().tap();
  const go = (path) => page.goto(`${cable.url}/#/${path}`);
  const enter = async (...fields) => {
    await page.locator("input:focus").waitFor();
    for (const [i, text] of fields.entries()) {
      await page.keyboard.insertText(text);
      await page.keyboard.press(i < fields.length - 1 ? "Tab" : "Enter");
    }
  };

  await step("sets the gateway up by keyboard, and sees its devices", async () => {
    await enter("kim", PASSWORD, PASSWORD);
    await sees(page, "All 2 devices answer");
    await sees(page, "<b>Drum</b> level");
    assert.doesNotMatch(page.url(), /code=/);
  });

  await step("sees a value change at the device", async () => {
    await go("tags");
    plant.set("plc.level", 52);
    await sees(level, "52.0");
    await sees(level, "Good");
  });

  await step("cannot write a mistyped value, nor write by pressing Enter twice", async () => {
    for (const [text, error] of [["1,5", "Enter a number"], ["101", "Allowed: 0 to 100"]]) {
      await press(page, "Write to plc.설정값");
      await enter(text);
      await sees(dialog.getByRole("alert"), error);
      await page.keyboard.press("Escape");
      await sees(dialog, "Discard what you typed?");
      await page.keyboard.press("Escape");
    }
    await press(page, "Write to plc.설정값");
    await enter("7");
    await sees(dialog, "Write this value to plc.설정값?");
    await page.keyboard.press("Enter");
    await dialog.waitFor({ state: "detached" });
    assert.equal(plant.device("plc").writeCount, 0);
  });

  await step("writes a number and a bit, once each, and sees them read back", async () => {
    await writeFromPage(page, { tag: "plc.설정값", value: 42 });
    await sees(dialog, /Read back\s*42\s*Good/);
    await press(dialog, "Close");
    await press(page, "Write to plc.pump");
    await press(dialog, "ON");
    await dialog.getByRole("button", { name: "Write" }).dblclick();
    await sees(dialog, /Read back\s*ON\s*Good/);
    await press(dialog, "Close");
    assert.deepEqual([plant.get("plc.설정값"), plant.get("plc.pump"), plant.device("plc").writeCount], [42, true, 2]);
  });

  await step("is warned of a write that the device did not confirm, and sees its values go stale", async () => {
    const { memory } = plant.device("plc");
    const { onWrite } = memory;
    memory.onWrite = () => plant.line("plc").inject({ cut: true });
    await writeFromPage(page, { tag: "plc.설정값", value: 43 });
    await sees(dialog, "Outcome unknown");
    await press(dialog, "Close");
    await sees(level, "Stale");
    memory.onWrite = onWrite;
    plant.line("plc").heal();
    await sees(level, "Good");
  });

  await step("sees no value as good, and can write none, while the page's own cable is cut", async () => {
    cable.cut = true;
    await sees(page, "No contact with the gateway");
    assert.equal(await page.locator("main").getByText("Good", { exact: true }).filter({ visible: true }).count(), 0);
    assert.equal(await page.locator(".value:not(.doubtful)").count(), 0);
    assert.ok(await page.getByRole("button", { name: "Write to plc.pump" }).isDisabled());
    plant.set("plc.level", 61.5);
    cable.mend();
    await sees(level, "Good");
    await sees(level, "61.5");
  });

  await step("opens a trend, reads a value from it, and downloads it", async () => {
    await follow("plc.level");
    await press(page, "5 min");
    const chart = page.getByRole("application");
    await waitFor(async () => {
      await chart.hover({ position: { x: (await chart.boundingBox()).width - 1 - Math.random(), y: 50 } });
      return (await page.locator("td.at-cursor").innerText()).includes("61.5 %");
    });
    const csv = await downloaded(page, () => follow("CSV"));
    assert.match(csv, /,52,good\r[^]*,,stale\r[^]*,61\.5,good\r/);
  });

  await step("reads a device's counters, and stops it with a command", async () => {
    await follow("Overview");
    await follow(/^press$/);
    await sees(page, /Replies\s*[1-9]/);
    await sees(page.locator(".histogram"), /^[1-9]\d*$/);
    await press(page, "Stop");
    assert.equal(plant.device("press").running, true);
    await press(dialog, "Send");
    await sees(dialog, "The device confirmed it");
    assert.equal(plant.device("press").running, false);
    await press(dialog, "Close");
  });

  await step("sees an overloaded line, and downloads its traffic", async () => {
    await press(page, "System");
    await follow("Lines");
    const line = page.locator('[data-line="serial:///dev/ttyUSB0"]');
    await sees(line, "more than 80% of this line");
    await line.getByRole("link", { name: "Traffic" }).tap();
    await sees(page, "← Received");
    await press(page, "Pause");
    assert.match(await downloaded(page, () => press(page, "Download")), /Z {2}received {2}([0-9A-F]{2} )+ \S/);
  });

  await step("finds each write, command and site version once in the timeline", async () => {
    const data = { version: "0123abcd", parent: null, main: "site.yaml", files: {} };
    await bench.gateway.journal.append([{ kind: "site", key: "current", data, state: "set" }]);
    await press(page, "System");
    await follow("Timeline");
    await sees(page, /Site file\s*site\.yaml\s*Version: 0123abcd/);
    await sees(page, /press\s*Stop\s*Done\s*kim/);
    await page.getByRole("searchbox").fill("설정값");
    await waitFor(async () => await page.locator("tbody tr").count() === 2);
    assert.match(await page.locator("tbody").innerText(), /42 →\s*43\s*Outcome unknown[^]*0 →\s*42\s*Done/);
  });

  await step("reads every page in Korean, with nothing wider than the panel", async () => {
    await press(page, "한국어");
    await page.reload();
    for (
      const [path, text] of [
        ["", "태그 3개 정상"],
        ["device/plc", "통신 통계"],
        ["tags", "갱신 경과"],
        ["trend/plc.level", "차트를 드래그하면"],
        ["lines", "예상 부하율"],
        ["journal", "결과 불명"],
        ["nothing", "없는 화면입니다"],
      ]
    ) {
      await go(path);
      await sees(page, text);
      assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth), path);
    }
    await press(page, "English");
  });

  await step("signs out, and in again", async () => {
    await follow("kim");
    await press(page, "Sign out");
    await enter("kim", "not the password");
    await sees(page, "The name or the password is wrong.");
    await page.getByLabel("Password").fill(PASSWORD);
    await press(page, "Sign in");
    await sees(page, "All 2 devices answer");
  });
});
