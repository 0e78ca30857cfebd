import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { noBrowser, press, sees, startBrowser } from "../support/browser.ts";
import { playSite } from "../support/played_site.ts";
import { boardsOf, modbusRail, watchResets } from "../support/relays.ts";
import { freePort } from "../support/site_of.ts";
import { notLinux, testUnless } from "../support/skip.ts";
import { AS_ADMIN, runGateway, scratchFolder } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";

/** Board 2: relays 7 and 13, and fuse 5. Board 3: relays 1, 7 and 11. */
const SIX = [
  ["2.relay7", { coil: "live" }],
  ["2.relay13", { contact: "welded" }],
  ["2.relay5", { fuse: "blown" }],
  ["3.relay1", { contact: "welded" }],
  ["3.relay7", { coil: "live" }],
  ["3.relay11", { contact: "welded" }],
];

async function siteIn(folder) {
  const { devices, relays } = modbusRail(`tcp://127.0.0.1:${await freePort()}`);
  const boards = (prefix, options) =>
    boardsOf(3, {
      prefix,
      line: `serial://${folder.path}/${prefix}?baud=19200`,
      options: { counter_scan: "1s", ...options },
    });
  return {
    devices: { ...boards("d", { cabinet: "direct" }), ...boards("m", { cabinet: "far", via: 100 }), ...devices },
    relays,
  };
}

/** Waits until the cabinet on show marks exactly these faults. */
async function marks(page, faults) {
  const marked = async () =>
    (await page.locator("[data-fault]").evaluateAll((all) => all.map((m) => m.dataset.fault))).sort();
  await waitFor(async () => String(await marked()) === String(faults.toSorted())).catch(() => {});
  assert.deepEqual(await marked(), faults.toSorted());
}

async function openCabinet(page, name) {
  await page.getByRole("navigation").getByRole("link", { name: "Relays" }).click();
  await page.locator(`[data-cabinet="${name}"]`).click();
  await page.locator("[data-relay]").first().waitFor();
}

async function submit(page, { fields = {}, verb }) {
  const dialog = page.getByRole("dialog");
  for (const [label, text] of Object.entries(fields)) await dialog.getByLabel(label, { exact: true }).fill(text);
  await press(dialog, verb);
  await dialog.waitFor({ state: "detached" });
}

testUnless(noBrowser ?? notLinux, "an operator finds, acknowledges and replaces relays on the pages", async (t) => {
  using folder = scratchFolder();
  const site = await siteIn(folder);
  const [path, port] = [folder.write("site.yaml", site), await freePort()];
  await using plant = await playSite(site);
  const resets = watchResets(plant.line("d1"));
  await using first = await runGateway(path, { port });
  await using browser = await startBrowser();
  const page = await browser.open(first.url, { extraHTTPHeaders: AS_ADMIN });
  const alarms = async () => (await first.api("/api/alarms")).filter(({ source }) => source.includes(".relay"));
  const visit = (hash) => page.goto(`${first.url}/#/${hash}`);

  for (const [prefix, cabinet] of [["d", "direct"], ["m", "far"]]) {
    await t.step(`six faults at once show as exactly those six, are acknowledged and recover: ${cabinet}`, async () => {
      await openCabinet(page, cabinet);
      for (const [relay, fault] of SIX) plant.relay(prefix + relay).inject(fault);
      const ids = SIX.map(([relay, fault]) => `${prefix}${relay}:${Object.keys(fault)}`);
      await marks(page, ids);
      assert.deepEqual((await alarms()).map(({ id }) => id).sort(), ids.sort());
      await press(page, "Acknowledge 6…");
      await submit(page, { verb: "Acknowledge" });
      for (const [relay] of SIX) plant.relay(prefix + relay).heal();
      await marks(page, []);
      assert.deepEqual(await alarms(), []);
    });
  }

  for (const [board, cabinet] of [["d1", "direct"], ["rail", "wired"]]) {
    await t.step(`a fuse with a coil or a contact gives two alarms: ${cabinet}`, async () => {
      await openCabinet(page, cabinet);
      plant.relay(`${board}.relay1`).inject({ coil: "open", fuse: "blown" });
      plant.relay(`${board}.relay2`).inject({ contact: "open", fuse: "blown" });
      for (const number of [1, 2]) plant.relay(`${board}.relay${number}`).drive(true);
      await marks(page, ["1:coil", "1:fuse", "2:contact", "2:fuse"].map((end) => `${board}.relay${end}`));
    });
  }

  await t.step("a repair is recorded", async () => {
    await page.locator('[data-relay="rail.relay1"]').click();
    await press(page, "Record a repair");
    await submit(page, { fields: { Note: "new 2 A fuse" }, verb: "Record" });
    await sees(page.getByRole("row", { name: "Fuse: Repaired" }), "new 2 A fuse");
  });

  await t.step("a count past its rating calls for replacement, which zeroes it though a reset is lost", async () => {
    await visit("relay/d1.relay4");
    await press(page, "Edit d1.relay4");
    await submit(page, { fields: { Name: "K4", Model: "MY4N", "Rated operations": "100,000" }, verb: "Save" });
    plant.relay("d1.relay4").operate(100_001);
    await sees(page, "Replace: rated operations reached (direct, K4)");
    await visit("to-replace");
    await sees(page, "1 × MY4N");
    await page.getByRole("link", { name: "d1.relay4", exact: true }).click();
    resets.lose = 1;
    await press(page, "Record a replacement");
    await submit(page, { verb: "Record" });
    await sees(page.locator("[data-operations]"), /^0$/);
    await waitFor(async () => !(await first.api("/api/relays/d1.relay4")).replaced.resetOwed);
    assert.deepEqual([plant.get("d1.relay4.count"), resets.sent], [0, 2]);
    assert.deepEqual((await alarms()).filter(({ kind }) => kind === "replace"), []);
  });

  await t.step("the register takes a file whole or not at all, a new board, and a search", async () => {
    await visit("register");
    await press(page, "Import a sheet");
    const choose = (rows) =>
      page.getByLabel("CSV file").setInputFiles({ name: "r.csv", mimeType: "text/csv", buffer: Buffer.from(rows) });
    await choose("board,relay,switches\nd2,1,급수 밸브\nd2,17,\n");
    await sees(page, "Row 3: d2 has no relay 17");
    await choose("board,relay,switches\nd2,1,급수 밸브\n");
    await sees(page, "1 of its 1 rows");
    await press(page.getByRole("dialog"), "Import a sheet");
    await sees(page, "Imported: 1 changed.");
    await press(page, "Close");
    await page.getByRole("searchbox").fill("급수");
    await sees(page, "1–1 of 1");
    await openCabinet(page, "far");
    await press(page, "Add a board");
    await submit(page, { fields: { ID: "old-rail" }, verb: "Save" });
    await press(page, "Add a relay");
    await submit(page, { fields: { Number: "3" }, verb: "Save" });
    await page.locator('[data-relay="old-rail.relay3"]').waitFor();
  });

  await t.step("a command asks for its argument", async () => {
    plant.relay("d1.relay9").operate(5);
    await waitFor(async () => (await first.api("/api/relays/d1.relay9")).operations === 5);
    await visit("device/d1");
    await press(page, "Reset");
    await page.getByRole("spinbutton").fill("9");
    await press(page, "Next");
    await sees(page, "Relay: 9");
    await press(page, "Send");
    await sees(page, "The device confirmed it.");
    await press(page, "Close");
    assert.equal(plant.get("d1.relay9.count"), 0);
  });

  await t.step("faults, the replacement and the counts are there after a kill", async () => {
    await first.stop("SIGKILL");
    plant.relay("d1.relay4").operate(3);
    await using _second = await runGateway(path, { port });
    for (const relay of ["d", "m"].flatMap((prefix) => SIX.map(([relay]) => prefix + relay))) {
      await visit(`relay/${relay}`);
      await sees(page.getByRole("heading", { level: 1 }), relay.replace(".relay", " · Relay "));
      for (const event of [": Raised", ": Acknowledged", ": Returned to normal"]) await sees(page, event);
    }
    await visit("relay/d1.relay4");
    await sees(page.locator("[data-operations]"), /^3$/);
    await sees(page.getByRole("row", { name: "Replaced (on the page)" }), "after 100,001 operations");
  });
});
