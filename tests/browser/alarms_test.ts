import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { noBrowser, press, sees } from "../support/browser.ts";
import { startMailServer } from "../support/mail_server.ts";
import { testUnless } from "../support/skip.ts";
import { waitFor } from "../support/wait.ts";
import { modbusDevice, startWatchedPlant } from "../support/watched_plant.ts";

const TAGS = {
  level: { address: "holding:0", unit: "%", description: "<b>Drum</b> level", alarm: { high: 90 } },
  leak: {
    address: "discrete:0",
    count: 3,
    alarm: { state: true, priority: "critical", message: "Gas leak", message_ko: "가스 누출" },
  },
};

/** Runs in the page. It counts the sounds that play, and blocks them until a press, as a browser with a window does. */
function watchSound() {
  globalThis.playing = 0;
  for (const [name, by] of [["start", 1], ["stop", -1]]) {
    const original = AudioBufferSourceNode.prototype[name];
    AudioBufferSourceNode.prototype[name] = function () {
      globalThis.playing += by;
      original.call(this);
    };
  }
  globalThis.AudioContext = class extends AudioContext {
    constructor() {
      super();
      this.suspend();
    }
  };
}

function setHidden(hidden) {
  Object.defineProperty(document, "hidden", { value: hidden, configurable: true });
  document.dispatchEvent(new Event("visibilitychange"));
}

testUnless(noBrowser, "an operator and the alarms", async (t) => {
  await using mailServer = await startMailServer();
  const smtp = { host: "127.0.0.1", port: mailServer.port, from: "twinline@example.com" };
  const alarms = { smtp, actions: { duty: { email: "duty@example.com", priority: "critical" } } };
  await using watched = await startWatchedPlant({ history: false, alarms, devices: { plc: await modbusDevice(TAGS) } });
  const { page, plant, go } = watched;
  const step = async (name, run) => assert.ok(await t.step(name, run), name);
  const banner = page.getByRole("region", { name: "Alarm banner" });
  const dialog = page.getByRole("dialog");
  const row = (id, state) => page.locator(`[data-alarm="${id}"][data-state="${state}"]`);
  const plays = (count) => waitFor(async () => await page.evaluate(() => globalThis.playing) === count);

  await step("the banner warns of a blocked sound until it is pressed", async () => {
    await page.addInitScript(watchSound);
    await page.reload();
    await sees(banner, "No alarms");
    const warning = banner.getByRole("button", { name: /blocked/ });
    await warning.click();
    await warning.waitFor({ state: "detached" });
  });

  await step("an alarm shows as text and sounds until silenced, and the next sounds in a hidden tab", async () => {
    plant.set("plc.level", 95);
    await sees(banner, "<b>Drum</b> level is high (limit 90 %)");
    await plays(1);
    await press(banner, "Silence");
    await plays(0);
    await page.evaluate(setHidden, true);
    plant.set("plc.leak.0", true);
    await plays(1);
    await page.evaluate(setHidden, false);
    await sees(banner, "Gas leak");
  });

  await step("the critical alarm is mailed, and the journal says so", async () => {
    await go("journal?kind=alarm_action");
    await sees(page.getByRole("row", { name: /Alarm action duty/ }), "Done");
    assert.match(mailServer.mails[0].raw, /^Subject: \[test\] Critical: Gas leak/m);
  });

  await step("acknowledging all that are shown leaves out the filtered and the late", async () => {
    plant.set("plc.leak.1", true);
    await banner.getByRole("link").click();
    await page.getByLabel("Priority").selectOption("critical");
    await press(page, "Acknowledge 2…");
    plant.set("plc.leak.2", true);
    await row("plc.leak.2:state", "unacknowledged").waitFor();
    await dialog.getByLabel("Comment").fill("=valve closed");
    await page.keyboard.press("Enter");
    await sees(row("plc.leak.1:state", "acknowledged"), "kim: =valve closed");
    await sees(banner, "2 unacknowledged");
  });

  await step("shelving and taking out of service end the sound", async () => {
    await go("alarms");
    await press(row("plc.level:high", "unacknowledged"), "Shelve…");
    await dialog.locator("[type=submit]").click();
    await press(row("plc.leak.2:state", "unacknowledged"), "Shelve…");
    await press(dialog, "Take out of service");
    await dialog.locator("[type=submit]").click();
    await sees(banner, "2 suppressed");
    await plays(0);
  });

  await step("every state outlasts a kill", async () => {
    const list = () => watched.gateway.api("/api/alarms?state=acknowledged,shelved,out_of_service");
    const byId = (alarms) => Object.fromEntries(alarms.map((alarm) => [alarm.id, alarm]));
    const before = byId(await list());
    await watched.crash();
    await waitFor(async () => (await watched.gateway.tag("plc.level")).quality === "good");
    assert.deepEqual(byId(await list()), before);
    plant.set("plc.leak.0", false);
    await sees(banner.locator("[data-priority=critical]"), /^1$/);
  });

  await step("the history is searched and exported, and the counts are in Korean too", async () => {
    await page.getByRole("link", { name: "Timeline" }).click();
    await page.getByLabel("Event").selectOption("alarm");
    await page.getByRole("searchbox", { name: /words/ }).fill("valve");
    await waitFor(async () => page.url().includes("valve") && await page.locator("[data-event]").count() === 2);
    const [download] = await Promise.all([page.waitForEvent("download"), page.getByText("CSV").click()]);
    assert.equal((await readFile(await download.path(), "utf8")).match(/,kim,'=valve closed,/g).length, 2);
    await page.getByRole("link", { name: "Most frequent" }).click();
    await sees(page, /Occurrences since .*: 4/);
    await press(page, "한국어");
    await sees(page.locator('[data-alarm="plc.leak.2:state"]'), "가스 누출");
  });
});
