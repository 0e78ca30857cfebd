import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { isRunning } from "../../gateway/os/linux/process.ts";
import { noBrowser, press, sees, startBrowser, writeFromPage } from "../support/browser.ts";
import { freePort } from "../support/site_of.ts";
import { notLinux, testUnless } from "../support/skip.ts";
import { scratchFolder, startTwinline } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";

const SLOW = { timeout: 60_000 };

/** Two nodes with HTTPS on addresses of their own, so that a browser shares no cookie between them. */
async function startPair(cleanUp) {
  const folder = cleanUp.use(scratchFolder());
  folder.write("pair.key", randomBytes(32));
  const hosts = { north: "127.0.7.1", south: "127.0.7.2" };
  const path = folder.write("site.yaml", {
    devices: {
      pump: {
        driver: "modbus",
        line: `tcp://127.0.0.1:${await freePort()}`,
        tags: { speed: { address: "holding:0", writable: true } },
      },
    },
    pair: {
      key_file: "pair.key",
      port: await freePort(),
      takeover: "1s",
      nodes: { north: { a: hosts.north }, south: { a: hosts.south } },
    },
  });
  await cleanUp.use(startTwinline(["simulate", path])).prints(/ready/);
  const nodes = {};
  for (const [node, host] of Object.entries(hosts)) {
    const flags = ["--node", node, "--data-dir", `${folder.path}/${node}`, "--listen", `${host}:0`, "--https"];
    nodes[node] = cleanUp.use(startTwinline(["run", path, ...flags]));
    nodes[node].url = (await nodes[node].prints(/Twinline is at (\S+)/))[1];
    await nodes[node].prints(node === "north" ? /north is active/ : /south is standby/);
  }
  return nodes;
}

testUnless(noBrowser ?? notLinux, "a page follows the active node, on the same page and still signed in", async () => {
  await using cleanUp = new AsyncDisposableStack();
  const [{ north, south }, browser] = await Promise.all([startPair(cleanUp), startBrowser()]);
  cleanUp.use(browser);
  const page = await browser.open((await north.prints(/one-time link: (\S+)/))[1], { ignoreHTTPSErrors: true });
  const requested = [];
  page.on("request", (request) => requested.push(request.url()));
  await page.getByLabel("Name").fill("kim");
  for (const field of await page.locator("input[type=password]").all()) await field.fill("a long enough password");
  await page.keyboard.press("Enter");
  await page.getByRole("link", { name: "kim" }).waitFor();

  await page.goto(`${north.url}/#/redundancy`);
  await press(page, "Switch over");
  await press(page.getByRole("dialog"), "Switch over");
  await sees(page, "south is now active: a switchover was asked for.");
  await press(page.getByRole("dialog"), "Close");
  await sees(page, "This is the standby, north. Writes and changes are made on south.");

  const place = "/#/tags?device=pump";
  await page.goto(north.url + place);
  const refused = await writeFromPage(page, { tag: "pump.speed", value: 7 });
  await sees(refused, "Refused");
  await press(refused, "Continue on south");
  await page.waitForURL(south.url + place);
  await sees(await writeFromPage(page, { tag: "pump.speed", value: 7 }), "The device confirmed it.");
  await press(page.getByRole("dialog"), "Close");

  // A frozen node closes nothing, like one whose cable is pulled. Only the pass can sign the page in again.
  await page.context().clearCookies({ domain: "127.0.7.1" });
  await press(page, "Write to pump.speed");
  await page.getByLabel("New value").fill("8");
  await press(page, "Next");
  await page.route("**/api/tags/pump.speed", () => south.signal("SIGSTOP"));
  await press(page.getByRole("dialog"), "Write");
  await page.waitForURL(north.url + place, SLOW);
  await south.stop("SIGKILL");
  await sees(page, "This page moved here because south stopped answering. north is now active: the other node fell");
  await sees(page, "Your last write or command may or may not have happened.");
  await page.getByRole("link", { name: "kim" }).waitFor();
  await page.locator("[data-feed=live]").waitFor();
  assert.deepEqual(requested.filter((url) => url.split("#")[0].includes("pass")), []);
});

testUnless(noBrowser ?? notLinux, "the pair's demo kills and restarts its nodes, and leaves none behind", async () => {
  await using demo = startTwinline(["demo", "--pair", "--listen", "127.0.0.1:0"]);
  await using browser = await startBrowser();
  const [, link, other] = await demo.prints(/Open (\S+)\nThe second node is at (\S+)/);
  const [north, south] = [link, other].map((url) => new URL(url).origin);
  const page = await browser.open(link);
  await sees(page, "Nothing has failed");
  await sees(page, "On sync");
  await press(page, "한국어");
  await press(page.getByRole("group", { name: "north", exact: true }), "강제 종료");
  await page.waitForURL(`${south}/#/redundancy`, SLOW);
  await sees(page, "north 노드가 응답하지 않아 화면을 이 노드로 옮겼습니다.");
  await press(page, "English");
  await press(page.getByRole("group", { name: "north", exact: true }), "Restart");
  await page.getByText("north is now the standby: the other node is active.").waitFor(SLOW);
  await press(page.getByRole("group", { name: "south", exact: true }), "Kill");
  await page.waitForURL(`${north}/#/redundancy`, SLOW);

  const children = [...Deno.readDirSync(`/proc/${demo.pid}/task`)].flatMap(({ name }) =>
    readFileSync(`/proc/${demo.pid}/task/${name}/children`, "utf8").match(/\d+/g) ?? []
  );
  assert.equal(children.length, 1);
  const [, folder] = await demo.prints(/site file is (\S+)\/site\.yaml/);
  await demo.stop("SIGKILL");
  await waitFor(() => !children.some((pid) => isRunning(Number(pid))), { what: "the nodes end with the demo" });
  if (existsSync(folder)) Deno.removeSync(folder, { recursive: true });
});
