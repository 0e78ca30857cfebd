import { VERSION } from "../../gateway/base/version.ts";
import { noBrowser, press, sees, startBrowser } from "../support/browser.ts";
import { testUnless } from "../support/skip.ts";
import { AS_ADMIN, noExecutable } from "../support/twinline.ts";
import { once, PATIENT, release, upgradeSite } from "./upgrade_rig.ts";

testUnless(noExecutable ?? noBrowser, "the page upgrades, reloads itself, and tells of a rollback", async () => {
  await using site = await upgradeSite({ upgrade: { probation: "1h" } });
  const node = await site.install("single");
  await using browser = await startBrowser();
  await node.polls(VERSION);
  const page = await browser.open(`${node.url}/#/upgrade`, { extraHTTPHeaders: AS_ADMIN });
  page.setDefaultTimeout(PATIENT.timeoutMs);
  async function upload(name, content) {
    await page.getByLabel("Signed file").setInputFiles(site.folder.write(name, content));
    await press(page, "Upgrade");
    await press(page.getByRole("dialog"), "Upgrade");
  }

  await upload("notes.txt", "not a release");
  await sees(page, /the file is not signed/);
  const fault = once(`${site.folder.path}/crash`, "Deno.exit(1);");
  await Promise.all([page.waitForEvent("load"), upload("twinline-2.0.0", await release("2.0.0", { fault }))]);
  await sees(page, "Version 2.0.0 is on probation");
  await Promise.all([page.waitForEvent("load"), site.folder.write("crash", "")]);
  await sees(page.getByRole("table").last(), /it crashed/);
  await sees(page.locator(".banners"), /was rolled back/);
});
