import assert from "node:assert/strict";
import { existsSync, mkdirSync, readFileSync, rmSync } from "node:fs";
import { freePort } from "../support/site_of.ts";
import { notLinux, testUnless } from "../support/skip.ts";
import { scratchFolder, served, startTwinline, twinline } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";

const SLOW = { timeoutMs: 60_000 };
const cards = (host) => ({ a: `127.0.33.${host}`, b: `127.0.34.${host}` });
const NODES = { north: cards(1), south: cards(2) };

testUnless(notLinux, "looking after the second node of a pair on a ring", async (t) => {
  using folder = scratchFolder();
  await using stack = new AsyncDisposableStack();
  const at = (name) => `${folder.path}/${name}`;
  const text = (name) => readFileSync(at(name), "utf8");
  mkdirSync(at("north"));
  folder.write("north/pair.key", "p".repeat(32));
  folder.write("north/ring.key", "r".repeat(32));
  folder.write("north/site.yaml", {
    pair: { key_file: "pair.key", port: await freePort(), takeover: "1s", nodes: NODES },
    ring: { key_file: "ring.key", port: await freePort(), stations: { test: NODES, other: cards(3) } },
    history: { min_free: "1MB" },
  });
  const start = (node) =>
    served(stack.use(startTwinline([
      ...["run", at(`${node}/site.yaml`), "--data-dir", at(`${node}/data`), "--listen", "127.0.0.1:0", "--node", node],
    ])));
  let north = await start("north");
  const standing = async () => (await north.api("/api/alarms")).filter(({ active }) => active);
  const alarm = (id) => waitFor(async () => (await standing()).find((each) => each.id === id), SLOW);
  const ends = (id) => waitFor(async () => (await standing()).every((each) => each.id !== id), SLOW);
  const original = text("north/site.yaml");
  const edited = `${original}derived: { two: 1 + 1 }\n`;
  let south;

  await t.step("join brings the ring's key too", async () => {
    await north.prints(/north is active/);
    assert.equal((await twinline(["join", north.url, "--dir", at("south")])).status, 0);
    assert.deepEqual([text("south/pair.key"), text("south/ring.key")], ["p".repeat(32), "r".repeat(32)]);
    south = await start("south");
    await south.prints(/south is standby/);
  });

  await t.step("an edit and a restart leave the edit beside the site file, and an alarm that says so", async () => {
    await south.stop();
    folder.write("south/site.yaml", edited);
    south = await start("south");
    assert.match((await alarm("node.south:unapplied")).message, /kept there as site\.yaml\.unapplied/);
    assert.deepEqual([text("south/site.yaml"), text("south/site.yaml.unapplied")], [original, edited]);
    await south.prints(/warning: .*site\.yaml\.unapplied/);
  });

  await t.step("applying it on the active ends both, and the active's later edits make no copy", async () => {
    for (const content of [edited, `${edited}# and more\n`]) {
      folder.write("north/site.yaml", content);
      north.signal("SIGHUP");
      await waitFor(() => text("south/site.yaml") === content, SLOW);
      await ends("node.south:unapplied");
      assert.equal(existsSync(at("south/site.yaml.unapplied")), false);
    }
  });

  await t.step("an edit that the other node never saw is kept too, if that node is first to start again", async () => {
    await south.stop();
    const [shared, unseen] = [text("north/site.yaml"), `${original}derived: { three: 1 + 2 }\n`];
    folder.write("north/site.yaml", unseen);
    north.signal("SIGHUP");
    await waitFor(async () => (await north.api("/api/tags")).some(({ name }) => name === "derived.three"), SLOW);
    await north.stop();
    south = await start("south");
    await south.prints(/south is active/);
    north = await start("north");
    await alarm("node.north:unapplied");
    assert.deepEqual([text("north/site.yaml"), text("north/site.yaml.unapplied")], [shared, unseen]);
    rmSync(at("north/site.yaml.unapplied"));
    await ends("node.north:unapplied");
    await north.api("/api/redundancy/switchover", { method: "POST" });
    await north.prints(/north is active/);
  });

  await t.step("a standby's refused site file, and its filling disk, are alarms on the active", async () => {
    folder.write("south/site.yaml", "site: [");
    south.signal("SIGHUP");
    await alarm("node.south:refused");
    folder.write("north/site.yaml", original.replace("1MB", "900000GB"));
    north.signal("SIGHUP");
    await ends("node.south:refused");
    await alarm("node.south:filling");
  });
});
