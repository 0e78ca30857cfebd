import { randomBytes } from "node:crypto";
import { beatingPlc, loopbackCards } from "../ring/shared_plc.ts";
import { noBrowser, press, sees, startBrowser } from "../support/browser.ts";
import { playSite } from "../support/played_site.ts";
import { freePort } from "../support/site_of.ts";
import { testUnless } from "../support/skip.ts";
import { runGateway, scratchFolder } from "../support/twinline.ts";

testUnless(noBrowser, "an engineer adds a ring device in the form, and sees its tags and its silence", async () => {
  using folder = scratchFolder();
  const cards = loopbackCards();
  const stations = { works: cards(1), pumps: cards(2) };
  const ring = { key_file: "key", port: await freePort(), reply_timeout: "400ms", stations };
  const level = { address: "holding:1", scale: 0.01, unit: "m", description: "Reservoir level" };
  const devices = { res: beatingPlc(await freePort(), { level }) };
  await using plant = await playSite({ devices });
  plant.set("res.level", 3.5);
  folder.write("key", randomBytes(32));
  const start = (site) => runGateway(folder.write(`${site.site}.yaml`, { history: false, ring, ...site }));
  await using sharer = await start({ site: "works", devices, ring: { ...ring, share: ["res.*"] } });
  await using reader = await start({ site: "pumps" });
  const password = "a long enough password";
  await reader.api("/api/users", { body: { name: "kim", role: "engineer", password } });

  await using browser = await startBrowser();
  const page = await browser.open(`${reader.url}/#/ring`);
  await page.getByLabel(/name/i).fill("kim");
  await page.getByLabel(/password/i).fill(password);
  await press(page, "Sign in");
  await sees(page.locator('[data-station="works"]'), "shares 2 tags");
  await sees(page.locator('[data-station="pumps"]'), "shares no tags");

  await page.goto(`${reader.url}/#/edit-device`);
  await page.getByLabel("Name", { exact: true }).fill("far");
  await page.getByLabel("Driver").selectOption("modbus");
  await page.getByLabel("Scan", { exact: true }).fill("2s");
  await page.getByLabel("Driver").selectOption("ring");
  await page.getByLabel("Station", { exact: true }).selectOption("works");
  await page.locator("form summary").click();
  await page.getByLabel("Stale after").fill("4s");
  await page.locator("form button[type=submit]").click();
  await press(page.getByRole("dialog"), "Apply");
  await sees(page, "Reservoir level");
  await sees(page, "3.50");
  await sharer.stop("SIGKILL");
  await sees(page, "station works is not heard on the ring");
});
