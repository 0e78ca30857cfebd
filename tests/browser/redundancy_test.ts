import assert from "node:assert/strict";
import { noBrowser, press, sees, startBrowser } from "../support/browser.ts";
import { testUnless } from "../support/skip.ts";
import { served, startTwinline } from "../support/twinline.ts";

testUnless(
  noBrowser,
  "in the demo an operator cuts a line, is told what to repair, and puts the device back",
  async () => {
    await using demo = await served(startTwinline(["demo", "--listen", "127.0.0.1:0"]));
    const [, link] = await demo.prints(/Open (\S+)/);
    await using browser = await startBrowser();
    const page = await browser.open(link);
    const open = (path) => page.goto(`${demo.url}/#/${path}`);
    const line = (name) => page.getByRole("group", { name });
    async function order(verb) {
      await press(page, verb);
      await press(page.getByRole("dialog"), verb);
      await sees(page.getByRole("dialog"), "It is in the journal");
      await press(page.getByRole("dialog"), "Close");
    }

    await open("redundancy");
    await sees(page, "Nothing has failed");
    await press(line("chiller A"), "Cut");
    await sees(page.locator("main"), "chiller's cable A is broken");
    await page.locator('[data-element="cable.chiller.a"][data-look="failed"] .sign').waitFor();
    await sees(page, "Moved to line B");

    await open("overview");
    await sees(page.locator('[data-device="chiller"] .line-chip.used'), /^B$/);
    await open("device/chiller");
    await order("Re-arm");
    await press(line("chiller A"), "Repair");
    await order("Switch to A");
    await order("Pin A");
    assert.deepEqual((await demo.api("/api/devices/chiller")).dual, { mode: "standby", latched: false, pinned: true });
    await order("Unpin");

    await press(line("chiller B"), "Damage");
    await open("journal?kind=line");
    await sees(page, "Pinned to line A");
    await open("redundancy");
    await sees(page.locator("main"), /chiller's cable B (damages frames|is broken)/);
    await press(line("compressor1 A"), "Damage");
    await sees(page.locator("main"), /compressor1's cable A (damages frames|is broken)/);
    assert.equal((await demo.api("/api/devices/compressor1")).line, "b");
  },
);
