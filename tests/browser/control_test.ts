import assert from "node:assert/strict";
import { noBrowser, press, sees } from "../support/browser.ts";
import { testUnless } from "../support/skip.ts";
import { waitFor } from "../support/wait.ts";
import { modbusDevice, startWatchedPlant } from "../support/watched_plant.ts";

testUnless(
  noBrowser,
  "a pump is put under automatic control in forms, and taken in hand from its dialog",
  async (t) => {
    const devices = {
      res: await modbusDevice({ level: { address: "holding:0", scale: 0.01, unit: "m" } }),
      ps: await modbusDevice({
        run: { address: "coil:0", writable: true },
        duty: { address: "holding:0", writable: true },
      }),
    };
    await using watched = await startWatchedPlant({ timezone: "UTC", devices, derived: { call: "false" } });
    const { page, plant, go } = watched;
    const step = async (name, run) => assert.ok(await t.step(name, run), name);
    const dialog = page.getByRole("dialog").last();
    const card = (name) => page.locator(`[data-name="${name}"]`);
    const holds = (tag, value) => waitFor(() => plant.get(tag) === value, { what: `${tag} is ${value}` });
    async function fill(fields) {
      for (const [key, text] of Object.entries(fields)) {
        await dialog.locator(`[data-field="${key}"] input`).last()
          .fill(text);
      }
      await dialog.locator("button[type=submit]").click();
    }
    async function apply(fields) {
      await fill(fields);
      await press(dialog, "Apply");
      await dialog.waitFor({ state: "detached" });
    }

    await step("a set point, a latch and a link start the pump", async () => {
      plant.set("res.level", 2);
      await go("edit");
      await page.getByRole("link", { name: "Control" }).click();
      await press(page, "+ Memory tag");
      await apply({ name: "start", memory: "1", max: "3", unit: "m" });
      await press(page, "+ Expression");
      await fill({ name: "call", expression: "true" });
      await sees(dialog, "call exists already");
      await apply({ name: "spare" });
      await press(page, "+ Link");
      await fill({ name: "fill", "link.from": "derived.call", "link.to": "res.level", on_bad: "false" });
      await sees(dialog, "res.level is not writable");
      await dialog.getByRole("button").last().click();
      await apply({ "link.to": "ps.run" });
      await press(card("fill"), "Expression");
      await apply({ expression: "latch(res.level < derived.start, res.level > 4)", description: "Water is needed" });
      await press(card("derived.start"), "Write to derived.start");
      await dialog.locator("input").fill("2.5");
      await press(dialog, "Next");
      await press(dialog, "Write");
      await press(dialog, "Close");
      await holds("ps.run", true);
      await sees(card("fill").locator('[data-tag="res.level"]'), "2.00");
      await sees(card("fill"), "Done");
    });

    await step("a set point keeps its value under a new name", async () => {
      await press(card("derived.start"), "Edit");
      await apply({ name: "low" });
      await sees(card("derived.low"), "2.5");
      assert.equal((await watched.gateway.api("/api/tags/derived.call")).description, "Water is needed");
    });

    await step("a write is refused with the link's name, and goes once the link is in hand", async () => {
      await go("tags");
      await press(page, "Write to ps.run");
      await press(dialog, "OFF");
      await press(dialog, "Write");
      await sees(dialog, "is written by the link fill");
      assert.equal(await dialog.getByRole("button", { name: "Put in hand and write" }).isDisabled(), true);
      await dialog.getByLabel("Reason").fill("Seal <b>change</b>");
      await press(dialog, "Put in hand and write");
      await holds("ps.run", false);
      await press(dialog, "Close");
    });

    await step("every page that shows the target says so, after a crash too", async () => {
      await watched.crash();
      for (const path of ["tags", "device/ps", "trend/ps.run", "control"]) {
        await go(path);
        await page.locator('.hand[title*="Seal <b>change</b> · kim"]').first().waitFor();
      }
      await press(card("fill"), "Edit");
      await apply({ name: "top-up" });
      await sees(card("top-up"), "Seal <b>change</b>");
      assert.equal(plant.get("ps.run"), false);
      await press(card("top-up"), "Back to auto");
      await press(dialog, "Back to auto");
      await holds("ps.run", true);
      await page.locator(".hand").waitFor({ state: "detached" });
    });

    await step("a schedule with holidays is made, runs, and is removed", async () => {
      await press(page, "Holidays");
      await apply({ holidays: "2020-01-01, 2020-02-06..2020-02-09" });
      await press(page, "+ Schedule");
      await dialog.locator("select").selectOption("skip");
      const times = [4, 8, 12, 16, 20].map((seconds) =>
        new Date(Date.now() + seconds * 1000).toISOString().slice(11, 19)
      );
      await apply({ name: "duty", at: times.join(", "), days: "mon-sun", tag: "ps.duty", value: "2" });
      await holds("ps.duty", 2);
      await sees(card("duty"), "Not on holidays");
      await sees(card("duty"), "Done");
      await press(card("duty"), "Edit");
      await dialog.locator(".apart").click();
      await press(dialog, "Apply");
      await card("duty").waitFor({ state: "detached" });
      await go("journal");
      await sees(page, "schedule duty");
      await sees(page, "Back in auto");
    });
  },
);
