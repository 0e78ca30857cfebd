import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readFile } from "node:fs/promises";
import { writeDemoSite } from "../../ui/cli/demo/demo_site.ts";
import { gasPlant } from "../../ui/cli/demo/gas_plant.ts";
import { GAS_PLANT_DRAWING } from "../../ui/cli/demo/gas_plant_drawing.ts";
import { noBrowser, press, sees, startBrowser } from "../support/browser.ts";
import { playSite } from "../support/played_site.ts";
import { testUnless } from "../support/skip.ts";
import { runGateway, scratchFolder } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";
import { centreOf, dragMouse, dragTouch } from "./pointers.ts";

const SENSORS = [1, 2, 3, 4].map((number) => `gas.sensor${number}`);
const [FIRST, SECOND] = SENSORS;
const USER = { name: "kim", password: "correct horse" };

testUnless(noBrowser, "the control room of a gas plant", async (t) => {
  using folder = scratchFolder();
  await using cleanUp = new AsyncDisposableStack();
  const path = await writeDemoSite([gasPlant], folder.path);
  const plant = cleanUp.use(await playSite(await readFile(path, "utf8")));
  let gateway = cleanUp.use(await runGateway(path));
  const { url } = gateway;
  const [, code] = await gateway.prints(/code=([\w-]+)/);
  await using browser = await startBrowser();
  const page = await browser.open(`${url}/healthz`);
  await page.request.post(`${url}/api/setup`, { data: { code, ...USER } });
  const step = async (name, run) => assert.ok(await t.step(name, run), name);
  const go = (path) => page.goto(`${url}/#/${path}`);
  const dialog = page.getByRole("dialog");
  const sheet = page.locator(".sheet");
  const item = (tag) => sheet.locator(`[title="${tag}"]:not(.order)`);
  const marked = () => sheet.locator(".alarmed").evaluateAll((items) => items.map(({ title }) => title).sort());
  const stored = async () => gateway.api(`/api/pictures/${(await gateway.api("/api/pictures"))[0].id}`);
  const offer = async (name) => {
    await page.getByLabel("Search tags").fill(name);
    await waitFor(async () =>
      await page.locator(".offers button").count() === 1 && (await page.locator(".offers").innerText()).startsWith(name)
    );
    return page.locator(".offers button");
  };

  await step("an engineer uploads a drawing, after a file that only looks like one", async () => {
    await go("pictures");
    await press(page, "New picture");
    for (const [name, text] of [["<b>Gas.png", "%PDF-1.7"], ["site.svg", GAS_PLANT_DRAWING]]) {
      await dialog.getByLabel("Image").setInputFiles({ name, mimeType: "image/png", buffer: Buffer.from(text) });
      await press(dialog, "Create");
      if (name.endsWith("png")) await sees(dialog, "not a PNG, JPEG or SVG");
    }
    await waitFor(() => sheet.locator("img").evaluate((image) => image.naturalWidth === 1000));
  });

  await step("puts lamps on it by mouse, touch and keyboard, and buttons too", async () => {
    await press(page, "Lamps");
    await dragMouse(page, [await centreOf(await offer(FIRST)), await centreOf(sheet, [0.2, 0.2])]);
    await dragTouch(page, [[await centreOf(await offer(SECOND)), await centreOf(sheet, [0.4, 0.8])]]);
    await dragTouch(page, [[await centreOf(sheet, [0.4, 0.8]), await centreOf(sheet, [0.4, 0.2])]]);
    const byKeys = async (name, keys, fields = {}) => {
      await (await offer(name)).press("Enter");
      await sheet.locator(":focus").waitFor();
      for (const key of keys) await page.keyboard.press(`Shift+Arrow${key}`);
      for (const [label, text] of Object.entries(fields)) await page.getByLabel(label).fill(text);
      await press(page, "Add more");
    };
    await byKeys(SENSORS[2], Array(4).fill("Right"), { "Layer": "East" });
    await byKeys(SENSORS[3], Array(4).fill("Left"), { "Layer": "West" });
    await sheet.getByRole("button", { name: "tank farm" }).tap();
    await page.getByLabel("Layer").fill("West");
    await press(page, "Add more");
    await press(page, "Buttons");
    await byKeys("gas: Stop", Array(4).fill("Down"), { "Tag to read back": "gas.running" });
    await byKeys("gas: Run", Array(5).fill("Down"));
    await byKeys("gas-panel.demo_leak", [], { "Label": "<i>Test</i>" });
  });

  await step("saves after a second editor, and the work of both is kept", async () => {
    const { id, revision } = await stored();
    const items = [{ id: "p", kind: "value", tag: "gas-panel.pressure", x: 0.8, y: 0.2 }];
    await gateway.api(`/api/pictures/${id}`, { method: "PUT", body: { revision, items } });
    await press(page, "Save");
    await sees(page, "saved this picture meanwhile");
    await press(page, "Save");
    await page.getByRole("heading", { name: "<b>Gas" }).waitFor();
    assert.deepEqual(
      (await stored()).items.map(({ x, y }) => [x, y].map((share) => Math.round(share * 10)).join("")),
      ["22", "42", "75", "35", "58", "59", "55", "82"],
    );
  });

  await step("a leak on the first two sensors marks just those, and sounds the horn", async () => {
    await sees(item(FIRST), "OFF");
    assert.deepEqual([await marked(), plant.get("gas-panel.horn")], [[], false]);
    for (const tag of [FIRST, SECOND]) plant.set(tag, true);
    for (const tag of [FIRST, SECOND]) await sees(item(tag), "ALARM");
    await waitFor(() => plant.get("gas-panel.horn"));
    assert.deepEqual(await marked(), [FIRST, SECOND]);
    await press(page, "East");
    await item(SENSORS[3]).waitFor({ state: "detached" });
    assert.deepEqual(await marked(), [FIRST, SECOND], "another layer hides no alarm");
    await press(page, "All");
  });

  await step("the alarms are acknowledged from the picture, and recover", async () => {
    for (const tag of [FIRST, SECOND]) {
      await item(tag).tap();
      await dialog.locator(".spell").waitFor();
      await press(dialog, "Acknowledge");
      await press(dialog.last(), "Acknowledge");
      await sees(dialog, /^Acknowledged/);
      await press(dialog, "Close");
      await sees(item(tag), "Acknowledged");
    }
    await waitFor(() => !plant.get("gas-panel.horn"));
    for (const tag of [FIRST, SECOND]) plant.set(tag, false);
    await waitFor(async () => (await marked()).length === 0);
  });

  await step("stop, run and a write reach the plant, once they are confirmed", async () => {
    for (const [command, running] of [["Stop", false], ["Run", true]]) {
      await press(sheet, `gas: ${command}`);
      await sees(dialog, "The device now");
      assert.equal(plant.device("gas").running, !running);
      await press(dialog, "Send");
      await sees(dialog, "The device confirmed it");
      assert.equal(plant.device("gas").running, running);
      if (!running) await sees(dialog.locator("[data-read-back]"), "OFF");
      await press(dialog, "Close");
    }
    await press(sheet, "<i>Test</i>");
    await press(dialog, "Write");
    await sees(dialog, /Read back\s*ON/);
    assert.equal(plant.get("gas-panel.demo_leak"), true);
    await press(dialog, "Close");
  });

  await step("nothing looks good while the gateway is away, and the picture comes back unaided", async () => {
    await gateway.stop();
    await sees(item(FIRST), "Not live");
    assert.equal(await sheet.locator(".item:not(.unsure, :disabled)").count(), 0);
    gateway = cleanUp.use(await runGateway(path, { port: new URL(url).port }));
    await sheet.locator(".unsure").first().waitFor({ state: "detached" });
    await plant.line("gas-panel").unplug();
    await sees(item("gas-panel.pressure"), "Stale");
  });

  await step("after the restart, the history has the alarms and the journal has the commands", async () => {
    await go("alarm-history?q=gas.sensor");
    const rows = page.locator("main tbody tr");
    await waitFor(async () => await rows.count() === 6);
    const texts = await rows.allInnerTexts();
    for (const tag of [FIRST, SECOND]) {
      assert.match(texts.filter((text) => text.includes(tag)).join(), /Returned[^]*Acknowledged[^]*kim[^]*Raised/);
    }
    await go("journal?kind=command");
    await sees(page.locator("main table"), /Run\s*Done\s*kim[^]*Stop\s*Done\s*kim/);
  });

  await step("a trend marks the alarms and shows the restart as a gap", async () => {
    const { samples } = await gateway.api(`/api/history?tag=${FIRST}`);
    const leaked = samples.findIndex(({ value }) => value);
    const stale = samples.findLastIndex(({ quality }) => quality === "stale");
    const chart = page.getByRole("application");
    const valueAfter = async (index, text) => {
      const middleMs = (Date.parse(samples[index].time) + Date.parse(samples[index + 1].time)) / 2;
      const [toMs, span] = [
        Date.parse(samples.at(-1).time),
        Date.parse(samples.at(-1).time) - Date.parse(samples[0].time),
      ];
      await go(`trend?tags=${FIRST},${SECOND},gas-panel.pressure&span=${span}&to=${new Date(toMs).toISOString()}`);
      await waitFor(async () => await page.locator(".spell").count() === 2);
      await page.touchscreen.tap(...await centreOf(chart, [1 - (toMs - middleMs) / span, 0.5]));
      await sees(page.locator(`[data-tag="${FIRST}"] .at-cursor`), text);
    };
    await valueAfter(leaked, /^ON$/);
    await valueAfter(stale, "—");
  });

  await step("the trend is steered by mouse, touch and keyboard, and its link restores it", async () => {
    const chart = page.getByRole("application");
    const at = (share) => centreOf(chart, [share, 0.5]);
    const toMs = Date.now() - 3_600_000;
    const shown = () => new URLSearchParams(page.url().split("?")[1]);
    for (
      const [act, span, later] of [
        [async () => dragMouse(page, [await at(0.25), await at(0.75)]), 50, -25],
        [async () => (await chart.hover(), page.mouse.wheel(0, 300)), 200, 50],
        [async () => dragTouch(page, [[await at(0.3), await at(0.7)]]), 100, -40],
        [async () => dragTouch(page, [[await at(0.4), await at(0.3)], [await at(0.6), await at(0.7)]]), 50, -25],
        [() => chart.press("Shift+ArrowRight"), 100, 10],
        [async () => (await chart.press("Escape"), chart.press("-")), 150, 25],
      ]
    ) {
      await go(`trend?tags=${FIRST},gas-panel.pressure&span=100000&to=${new Date(toMs).toISOString()}`);
      await sees(page, "No good value");
      await act();
      await waitFor(
        () =>
          Math.abs(shown().get("span") / 1000 - span) < 2 &&
          Math.abs((Date.parse(shown().get("to")) - toMs) / 1000 - later) < 2,
        { what: String(act) },
      );
    }
    const range = await page.locator("[data-range]").innerText();
    await page.reload();
    await sees(page.locator("[data-range]"), range.slice(0, 41));
    await sees(page.locator(".legend"), "Line pressure");
  });

  await step("an SVG runs nothing and loads nothing: on the page, at its own address, or from a disk", async () => {
    const asked = [];
    const witness = Deno.serve(
      { hostname: "127.0.0.1", port: 0, onListen() {} },
      (request) => (asked.push(request.url), new Response()),
    );
    cleanUp.defer(() => witness.shutdown());
    const there = `http://127.0.0.1:${witness.addr.port}`;
    const drawing =
      `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 40 30" onload="new Image().src = '${there}/onload'">
      <script>new Image().src = "${there}/script"</script><style>@import "${there}/style";</style>
      <image href="${there}/image" width="9" height="9"/></svg>`;
    const { id } = await stored();
    await go(`pictures/${id}?edit=1`);
    await page.locator("[type=file]").setInputFiles(folder.write("drawing.svg", drawing));
    await waitFor(() => sheet.locator("img").evaluate((image) => image.naturalWidth === 40));
    const tab = await browser.open(`${url}/healthz`, { storageState: await page.context().storageState() });
    const served = await (await tab.goto(`${url}/api/pictures/${id}/image`)).text();
    await tab.goto(`file://${folder.write("saved.svg", served)}`);
    assert.deepEqual(asked, []);
    // The witness does hear the drawing as it was uploaded.
    await tab.goto(`file://${folder.write("bare.svg", drawing)}`);
    await waitFor(() => asked.length === 4);
  });

  await step("the picture is deleted", async () => {
    await press(page, "Delete");
    await press(dialog, "Delete");
    await sees(page, "No plant picture yet");
  });
});
