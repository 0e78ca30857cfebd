import assert from "node:assert/strict";
import { chromium } from "playwright-core";
import { which } from "./skip.ts";

const PROGRAM = ["chromium", "chromium-browser", "google-chrome"].map(which).find((path) => path);

/** The reason to skip a test of the pages, for `testUnless`. */
export const noBrowser = PROGRAM ? undefined : "needs chromium";

/** Starts Chromium, for `await using`. A script error or a breach of the content security policy fails the test. */
export async function startBrowser() {
  const browser = await chromium.launch({ executablePath: PROGRAM });
  const errors = [];
  return {
    /** Opens a URL with cookies of its own, on a 1024×768 touch panel unless Playwright's `options` say otherwise. */
    async open(url, options = {}) {
      const context = await browser.newContext({
        viewport: { width: 1024, height: 768 },
        hasTouch: true,
        locale: "en-US",
        ...options,
      });
      const page = await context.newPage();
      page.setDefaultTimeout(20_000);
      page.on("pageerror", (error) => errors.push(error.stack));
      page.on("console", (message) => {
        const failedRequest = message.text().startsWith("Failed to load resource");
        if (message.type() === "error" && !failedRequest) errors.push(message.text());
      });
      await page.goto(url);
      return page;
    },
    async [Symbol.asyncDispose]() {
      await browser.close();
      assert.deepEqual(errors, []);
    },
  };
}

/** Waits until an element with this text, a string or a pattern, is on show within a page or a locator. */
export function sees(within, text) {
  return within.getByText(text).filter({ visible: true }).first().waitFor();
}

/** Clicks the button with exactly this name. */
export function press(within, name) {
  return within.getByRole("button", { name, exact: true }).first().click();
}

/** Writes a number from the tag list, as an operator does, and leaves the dialog open on its outcome. */
export async function writeFromPage(page, { tag, value }) {
  await press(page, `Write to ${tag}`);
  const dialog = page.getByRole("dialog");
  await dialog.getByLabel("New value").fill(String(value));
  await press(dialog, "Next");
  await press(dialog, "Write");
  await dialog.getByRole("button", { name: "Close" }).waitFor();
  return dialog;
}
