import assert from "node:assert/strict";
import { existsSync, statSync } from "node:fs";
import { VERSION } from "../../gateway/base/version.ts";
import { testUnless } from "../support/skip.ts";
import { noExecutable, signalIdIn } from "../support/twinline.ts";
import { FREEZE, on, release, upgradeSite } from "./upgrade_rig.ts";

const pause = (mark) => `Deno.writeTextFileSync("${mark}", ""); ${FREEZE}`;

testUnless(noExecutable, "after kill -9 of everything at each step of an upgrade, the next start polls", async () => {
  await using site = await upgradeSite({ upgrade: { probation: "1h" } });
  const node = await site.install("single");
  await node.polls(VERSION);
  await node.api("/api/users", { body: { name: "kim", role: "operator", password: "a long enough password" } });
  const good = await release("2.0.0");
  const [checking, starting] = ["checking", "starting"].map((name) => `${site.folder.path}/${name}`);
  const steps = [
    // While the file arrives, and while it is checked.
    [new ReadableStream({ start: (stream) => stream.enqueue(good.subarray(0, 1e5)) }), () => node.files().length > 1],
    [await release("2.0.0", { fault: on("check", pause(checking)) }), () => existsSync(checking)],
    // While the old version makes way, while the new one starts, and once that one polls.
    [good, () => existsSync(`${node.data}/upgrade/trial`)],
    [await release("2.0.0", { fault: on("run", pause(starting)) }), () => existsSync(starting)],
    [good, () => node.polls("2.0.0").then(() => true)],
  ];
  for (const [file, hasReached] of steps) {
    const sent = node.upload(file).catch(() => {});
    await node.until(hasReached);
    await node.cutPower();
    await sent;
    node.start();
    await node.polls(VERSION);
    await node.until(() => node.files().join() === "twinline");
  }
  const { past } = await node.api("/api/upgrade");
  assert.deepEqual(past.map(({ reason }) => /killed, or lost its power/.test(reason)), [true, true, true]);

  // Just after the swap.
  site.configure({ probation: "1s" });
  node.process.signal("SIGHUP");
  await node.until(async () => (await node.api("/api/site")).revision === 2);
  const { ino } = statSync(node.executable);
  const attempt = await node.upload(good);
  await node.until(() => statSync(node.executable).ino !== ino);
  await node.cutPower();
  node.start();
  await node.polls("2.0.0");
  assert.equal((await node.outcome(attempt)).result, "passed");
  assert.deepEqual((await node.api("/api/users")).map(({ name }) => name), ["kim"]);
});

testUnless(noExecutable, "a probation needs both its processes, and a stop in it starts nothing again", async () => {
  await using site = await upgradeSite({ upgrade: { probation: "1h" } });
  const node = await site.install("single");
  await node.polls(VERSION);
  const good = await release("2.0.0");
  const signal = (file, name) => signalIdIn(`${node.data}/${file}`, name);
  for (const [file, why] of [["upgrade/watcher", /its watcher was ended/], ["lock", /it crashed/]]) {
    const attempt = await node.upload(good);
    await node.polls("2.0.0");
    signal(file, "SIGKILL");
    assert.match((await node.outcome(attempt)).reason, why);
    await node.polls(VERSION);
  }
  const attempt = await node.upload(good);
  await node.polls("2.0.0");
  signal("lock", "SIGTERM");
  await node.until(() => node.process.ended);
  node.start();
  assert.match((await node.outcome(attempt)).reason, /was stopped during the probation/);
  await node.polls(VERSION);
});
