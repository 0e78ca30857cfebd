import assert from "node:assert/strict";
import { noBrowser, press, sees } from "../support/browser.ts";
import { testUnless } from "../support/skip.ts";
import { waitFor } from "../support/wait.ts";
import { modbusDevice, startWatchedPlant } from "../support/watched_plant.ts";
import { centreOf } from "./pointers.ts";

const TAGS = {
  leak: { address: "discrete:0", count: 2, alarm: { state: true, priority: "critical", message: "Gas leak" } },
  door: { address: "discrete:2", count: 8, alarm: { state: true, priority: "low", message: "Door is open" } },
  flap: { address: "discrete:10", alarm: { state: true, priority: "critical", message: "Loose wire" } },
  horn: { address: "coil:0", writable: true, description: "Gas horn" },
};
const [LEAK, FLAP] = ["gas.leak.0:state", "gas.flap:state"];

testUnless(noBrowser, "no alarm is out of sight, and no action meets another", async (t) => {
  const press4 = { ...await modbusDevice({ count: "N7:0" }), driver: "df1" };
  await using watched = await startWatchedPlant({ devices: { gas: await modbusDevice(TAGS, "50ms"), press4 } });
  const { page, plant, go, gateway } = watched;
  const step = async (name, run) => assert.ok(await t.step(name, run), name);
  const banner = page.getByRole("region", { name: "Alarm banner" });
  const dialog = page.getByRole("dialog");
  const row = (id) => page.locator(`[data-alarm="${id}"]`);
  const order = () => page.locator("[data-alarm]").evaluateAll((rows) => rows.map(({ dataset }) => dataset.alarm));
  const alarm = async (id) => (await gateway.api("/api/alarms")).find((one) => one.id === id);
  async function turn(tag, on) {
    plant.set(tag, on);
    await waitFor(async () => !!(await alarm(`${tag}:state`))?.active === on);
  }

  await step("two acknowledged leaks stand before eight doors that are shut again", async () => {
    for (const number of [0, 1]) await turn(`gas.leak.${number}`, true);
    await gateway.api("/api/alarms/ack", { body: { ids: [LEAK, "gas.leak.1:state"] } });
    for (const on of [true, false]) for (let door = 0; door < 8; door++) await turn(`gas.door.${door}`, on);
    await sees(banner.locator(".alarm-message"), "Gas leak");
    await sees(banner.locator("[data-priority=critical]"), /^2$/);
    await sees(banner.locator("[data-priority=low]"), /^0$/);
    await sees(banner, "Not acknowledged: Door is open");
    await page.locator('[data-device="gas"].critical .first-values .priority-sign.critical').first().waitFor();
    await go("alarms");
    await row(LEAK).waitFor();
    assert.deepEqual((await order()).slice(0, 2).sort(), [LEAK, "gas.leak.1:state"]);
  });

  await step("a device's page has its alarms and values, and says that its PLC is stopped", async () => {
    await go("device/gas");
    await row(LEAK).waitFor();
    await sees(page.locator('[data-tag="gas.leak.0"]'), "ON");
    await go("device/press4");
    plant.device("press4").running = false;
    await sees(page.getByRole("alert"), "The PLC is not running its program");
    plant.device("press4").running = true;
  });

  await step("no row moves under the pointer while an alarm comes and goes", async () => {
    await go("alarms");
    const point = await centreOf(row("gas.door.3:state").getByRole("button", { name: "Shelve…" }));
    await page.mouse.move(...point);
    for (const on of [true, false, true]) {
      await turn("gas.flap", on);
      await row(FLAP).and(page.locator(`[data-state=${on ? "unacknowledged" : "returned"}]`)).waitFor();
    }
    await gateway.api("/api/alarms/gas.door.7:state/ack", { body: {} });
    await row("gas.door.7:state").and(page.locator("[data-state=normal]")).waitFor();
    await page.mouse.click(...point);
    await sees(dialog, "gas.door.3");
    await press(dialog, "Cancel");
    await page.mouse.move(5, 5);
    await waitFor(async () => (await order())[0] === FLAP);
  });

  await step("a dialog does not acknowledge a later occurrence, and keeps the comment", async () => {
    await press(row(FLAP), "Acknowledge");
    await dialog.getByLabel("Comment").fill("terminal X4 again");
    for (const on of [false, true]) await turn("gas.flap", on);
    await press(dialog, "Acknowledge");
    await sees(dialog, "This occurred again");
    await sees(dialog.locator(".alarm-comments"), "terminal X4 again");
    assert.equal((await alarm(FLAP)).acknowledged, false);
    await gateway.api(`/api/alarms/${FLAP}/ack`, { body: { comment: "lee was first" } });
    await dialog.getByLabel("Comment").fill("tightened");
    await press(dialog, "Acknowledge");
    await sees(row(FLAP), "kim: tightened");
  });

  await step("a worse alarm that a held list has at its end is named in its head", async () => {
    for (const tag of ["gas.flap", "gas.leak.0", "gas.leak.1"]) await turn(tag, false);
    await page.mouse.move(5, 5);
    await row(FLAP).waitFor({ state: "detached" });
    await page.mouse.move(...await centreOf(row("gas.door.3:state")));
    await turn("gas.flap", true);
    await row(FLAP).waitFor();
    assert.equal((await order()).at(-1), FLAP);
    await page.getByRole("button", { name: "Bring to the top: Loose wire" }).click();
    await waitFor(async () => (await order())[0] === FLAP);
  });

  await step("the sound can be silenced from a dialog, and one Escape drops no comment", async () => {
    await press(row(FLAP), "Notes");
    await press(dialog, "Silence");
    await page.locator(".silence").first().waitFor({ state: "detached" });
    await dialog.getByRole("textbox").fill("half a");
    await page.keyboard.press("Escape");
    await sees(dialog, "Discard what you typed?");
    assert.equal(await dialog.getByRole("textbox").inputValue(), "half a");
    await page.keyboard.press("Escape");
    await dialog.waitFor({ state: "detached" });
  });

  await step("a filtered timeline takes in what happens, and nothing else", async () => {
    await go("alarm-history?q=kim+gas");
    const rows = page.locator("main tbody tr");
    await page.mouse.move(5, 5);
    await waitFor(async () => await rows.count() === 2);
    await gateway.api("/api/tags/gas.horn", { method: "PUT", body: { value: true } });
    await page.request.put(`${gateway.url}/api/tags/gas.horn`, { data: { value: false } });
    await press(page, "Add a note");
    await dialog.getByRole("textbox").fill("gas company called");
    await page.keyboard.press("Enter");
    await sees(rows.first(), "gas company called");
    assert.deepEqual([await rows.count(), /Gas horn[^]*OFF[^]*Done/.test(await rows.nth(1).innerText())], [4, true]);
    await press(page, "한국어");
    await page.getByRole("searchbox").fill("발생 door.3");
    await waitFor(async () => await rows.count() === 1 && /발생[^]*gas\.door\.3/.test(await rows.innerText()));
  });
});
