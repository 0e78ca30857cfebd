import assert from "node:assert/strict";
import { noBrowser, press, sees, writeFromPage } from "../support/browser.ts";
import { testUnless } from "../support/skip.ts";
import { modbusDevice, startWatchedPlant } from "../support/watched_plant.ts";

testUnless(noBrowser, "an admin manages users, tokens and maintenance from the pages", async (t) => {
  const tags = { setpoint: { address: "holding:0", writable: true } };
  const devices = { plc: await modbusDevice(tags), packer: await modbusDevice(tags) };
  await using works = await startWatchedPlant({ site: "works", devices });
  const { page, go } = works;
  const [menu, dialog] = [page.getByRole("navigation"), page.getByRole("dialog")];
  const confirm = async (verb) => {
    await press(dialog, verb);
    await dialog.waitFor({ state: "detached" });
  };

  await t.step("a user and a token are added, and the last admin stays", async () => {
    assert.equal(await menu.getByRole("link", { name: "Relays" }).count(), 0);
    await press(menu, "Admin");
    await menu.getByRole("link", { name: "Users" }).tap();
    await press(page, "Delete");
    await press(dialog, "Delete");
    await sees(dialog, "kim is the last admin");
    await confirm("Cancel");
    await press(page, "Add user");
    await dialog.getByLabel("User name").fill("lee");
    await dialog.getByLabel("Role").selectOption("operator");
    for (const field of await dialog.locator("[type=password]").all()) await field.fill("lee's password");
    await confirm("Save");
    await press(page, "Make token");
    await dialog.getByLabel("Name").fill("mes");
    await press(dialog, "Make token");
    await sees(dialog, "never shown again");
    assert.match(await dialog.getByRole("textbox").inputValue(), /^twl_/);
    await confirm("Close");
    await sees(page, "Revoke");
  });

  await t.step("a device goes out of scan, and the overview says so", async () => {
    await go("device/packer");
    await page.getByRole("link", { name: "Maintenance" }).tap();
    await dialog.getByLabel("Reason").fill("New program");
    await confirm("Take out of scan");
    await go("");
    await sees(page, /New program · until .* · kim/);
    await sees(page.locator("[data-device=packer]"), "Out of scan");
  });

  await t.step("read-only shows on every page and stops a write", async () => {
    await go("maintenance");
    await press(page, "Block all writes");
    await confirm("Block all writes");
    await go("tags");
    await sees(page.getByRole("banner"), "Read-only");
    await sees(await writeFromPage(page, { tag: "plc.setpoint", value: 5 }), "the site is read-only");
    await confirm("Close");
  });

  await t.step("the audit has it all, in Korean too", async () => {
    await go("audit");
    for (const text of ["User added", "Token made", "Out of scan", "Writes blocked"]) await sees(page, text);
    await press(page, "한국어");
    await sees(page, "사이트가 읽기 전용임");
    await page.getByLabel("종료일").fill("2001-01-01");
    await sees(page, "표시할 기록이 없습니다");
    await press(page, "English");
  });

  await t.step("the timeline and the audit offer only events that can be listed", async () => {
    for (const [name, heading] of [["timeline", "Alarms"], ["audit", "audit"]]) {
      await go(name === "timeline" ? "journal" : name);
      await page.getByRole("heading", { name: heading }).waitFor();
      const options = page.getByLabel("Event", { exact: true }).locator("option");
      const kinds = await options.evaluateAll((all) => all.map(({ value }) => value));
      assert.ok(kinds.includes("write"));
      for (const kind of kinds) {
        assert.equal((await works.gateway.api(`/api/${name}?kind=${kind}`)).error, undefined, `${name}: ${kind}`);
      }
    }
  });

  await t.step("an operator has no admin's pages or buttons", async () => {
    await go("account");
    await press(page, "Sign out");
    await page.getByLabel("User name").fill("lee");
    await page.getByLabel("Password").fill("lee's password");
    await press(page, "Sign in");
    await menu.waitFor();
    assert.equal(await menu.getByRole("button", { name: "Admin" }).count(), 0);
    await go("users");
    await sees(page, "Your role does not allow this page");
    await go("maintenance");
    await sees(page, "New program");
    assert.equal(await page.getByRole("main").getByRole("button").count(), 0);
  });
});
