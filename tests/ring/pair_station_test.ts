import assert from "node:assert/strict";
import { randomBytes, randomInt } from "node:crypto";
import { noBrowser, press, sees, startBrowser } from "../support/browser.ts";
import { freePort } from "../support/site_of.ts";
import { testUnless } from "../support/skip.ts";
import { scratchFolder, served, startTwinline } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";

testUnless(
  noBrowser,
  "a pair is one station through a takeover, and an operator switches it from another's page",
  async () => {
    using folder = scratchFolder();
    await using running = new AsyncDisposableStack();
    const net = randomInt(1, 255);
    const cards = (host) => ({ a: `127.${net}.1.${host}`, b: `127.${net}.2.${host}` });
    const nodes = { north: cards(1), south: cards(2) };
    const stations = { "boiler-house": nodes, "pump-house": cards(3) };
    const ring = { key_file: "key", port: await freePort(), reply_timeout: "400ms", stations };
    const pair = { key_file: "key", port: await freePort(), heartbeat: "50ms", takeover: "800ms", nodes };
    folder.write("key", randomBytes(32));
    function start(site, { node = "single", ...keys } = {}) {
      const path = folder.write(`${node}.yaml`, { site, history: false, ring, ...keys });
      const args = ["run", path, "--data-dir", `${path}.data`, "--listen", "127.0.0.1:0"];
      return served(running.use(startTwinline(keys.pair ? [...args, "--node", node] : args)));
    }
    const [pump, north, south] = await Promise.all([
      start("pump-house"),
      ...["north", "south"].map((node) => start("boiler-house", { node, pair })),
    ]);
    const boiler = async () => (await pump.api("/api/ring")).stations[0];
    await waitFor(async () => (await boiler()).redundancy === "paired");
    const [active, standby] = (await boiler()).node === "north" ? [north, south] : [south, north];
    assert.equal((await standby.api("/api/ring")).state, "standby");
    assert.match(
      (await standby.api("/api/ring/pump-house", { body: { action: "rearm" } })).error,
      /ask the active node/,
    );
    assert.match((await pump.api("/api/ring/nowhere", { body: { action: "rearm" } })).error, /no station nowhere/);
    assert.match((await pump.api("/api/ring/pump-house", { body: { action: "switch" } })).error, /needs "medium"/);

    await using browser = await startBrowser();
    const password = "a long enough password";
    await pump.api("/api/users", { body: { name: "kim", role: "operator", password } });
    const page = await browser.open(`${pump.url}/#/ring`);
    await page.getByLabel(/name/i).fill("kim");
    await page.getByLabel(/password/i).fill(password);
    await press(page, "Sign in");
    const row = page.locator('[data-station="boiler-house"]');
    await sees(row, "Paired");
    await press(row, "Switch to B");
    await press(page.getByRole("dialog"), "Switch to B");
    await sees(page.getByRole("dialog"), "The station has done it");
    await press(page.getByRole("dialog"), "Close");
    await sees(row.locator("td").nth(2), "selected");
    const entry = (node, kind) =>
      waitFor(async () => JSON.stringify(await node.api(`/api/journal?kind=${kind}`)).includes('"kim"'));
    await Promise.all([entry(pump, "ring_order"), entry(active, "ring"), entry(standby, "ring")]);

    // The pump house may have started long before the others.
    await sees(page, "Nothing has failed");
    const alarms = await pump.api("/api/alarms");
    await active.stop("SIGKILL");
    await sees(row, `${standby === north ? "north" : "south"} is active`);
    await sees(row, "No standby");
    await sees(row.locator("td").nth(2), "selected");
    assert.deepEqual(await pump.api("/api/alarms"), alarms, "a takeover raises no alarm");
    await standby.stop("SIGKILL");
    await sees(page.locator("main"), "Station boiler-house is silent on both media");
    await page.goto(`${pump.url}/#/journal`);
    await sees(page, "Switch to B");
  },
);
