import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { makeSigningKey, signed } from "../../gateway/upkeep/upgrade/signature.ts";
import { VERSION } from "../../gateway/base/version.ts";
import { testUnless } from "../support/skip.ts";
import { EXECUTABLE, noExecutable, signalIdIn, startProcess, twinline } from "../support/twinline.ts";
import { cutOff, FREEZE, KEY, on, once, release, upgradeSite } from "./upgrade_rig.ts";

const isSame = (path, content) => readFileSync(path).equals(content);

testUnless(noExecutable, "a file signed by twinline key replaces the version, in the same process", async () => {
  await using site = await upgradeSite();
  const keyPath = `${site.folder.path}/release.key`;
  site.configure({ trust: (await twinline(["key", "release", keyPath])).stdout.trim() });
  const node = await site.install("single");
  const file = site.folder.write("next", await release("2.0.0", { key: null, whole: true }));
  assert.equal((await twinline(["key", "sign", file, "--key", keyPath])).status, 0);
  assert.equal((await startProcess([file, "version"]).prints(/.*\n/))[0], "twinline 2.0.0\n");
  await node.polls(VERSION);

  const { status, stdout, stderr } = await twinline(["upgrade", file, "--url", node.url]);
  assert.equal(status, 0, stderr);
  assert.match(stdout, /runs version 2.0.0, which has passed its probation/);
  await node.polls("2.0.0");
  assert.equal(parseInt(readFileSync(`${node.data}/lock`, "utf8")), node.process.pid);
  for (const list of ["journal", "audit"]) {
    const told = (await node.api(`/api/${list}?kind=upgrade`)).map(({ user, data }) => [user, data.to, data.result]);
    assert.deepEqual(told, [["admin token", "2.0.0", "passed"], ["admin token", "2.0.0", undefined]]);
  }
  assert.deepEqual(node.files(), ["twinline", "twinline.previous"]);
  assert.ok(isSame(node.executable, readFileSync(file)));
  assert.ok(isSame(`${node.executable}.previous`, readFileSync(EXECUTABLE)));

  renameSync(`${node.executable}.previous`, node.executable);
  assert.equal(await node.process.stop(), 0);
  node.start();
  await node.polls(VERSION);
  assert.deepEqual((await node.api("/api/upgrade")).past.map(({ result }) => result), ["passed"]);
});

testUnless(noExecutable, "a bad file is refused while polling goes on, and no unverified file runs", async () => {
  await using site = await upgradeSite();
  const node = await site.install("single");
  await node.polls(VERSION);
  const { started } = await node.api("/api/site");
  const ran = `${site.folder.path}/ran`;
  const script = (processor, text) => Buffer.from(`#!/bin/sh\n# Twinline for ${processor}.\n${text}\n`);
  const telltale = script(Deno.build.arch, `touch ${ran}`);
  const good = await release("2.0.0");
  const changed = signed(telltale, KEY).map((byte, at) => at === 12 ? byte ^ 32 : byte);
  const cases = [
    [await release("2.0.0", { key: null, fault: `Deno.writeTextFileSync("${ran}", "")` }), /is not signed/],
    [good.subarray(0, good.length / 2), /was cut short/],
    [new Uint8Array(), /is not signed/],
    [signed(telltale, makeSigningKey()), /which this site does not trust/],
    [changed, /has changed since it was signed/],
    [signed(script("sparc", `touch ${ran}`), KEY), /is built for sparc/],
    [signed(Buffer.from("a manual"), KEY), /is not a Twinline executable/],
    [signed((await release("2.0.9")).subarray(0, -5000), KEY), /cut short before it was signed/],
    [signed(Buffer.from(await release("2.0.8")).fill(0, 5000, 6000), KEY), /was damaged/],
    [signed(script(Deno.build.arch, "exit 1"), KEY), /does not run on this machine/],
    [await release("2.0.0", { fault: on("check", 'console.error("no such driver"); Deno.exit(2)') }), /site: no such/],
  ];
  for (const [file, why] of cases) {
    const { status, error } = await node.upload(file);
    assert.match(error, why);
    assert.equal(status, 422);
    assert.deepEqual(node.files(), ["twinline"]);
  }
  assert.ok(!existsSync(ran));

  writeFileSync(site.sitePath, "\nonly_in_version_2: true\n", { flag: "a" });
  const lenient = await release("2.0.0", { fault: on("check", "Deno.exit(0)") });
  assert.match((await node.upload(lenient)).error, /could not come back .*only_in_version_2/);
  await node.polls(VERSION);
  assert.equal((await node.api("/api/site")).started, started);
});

testUnless(
  noExecutable,
  "after a crash, a hang or a lost device, the old version comes back and says why",
  async () => {
    await using site = await upgradeSite({ upgrade: { probation: "1h" } });
    const node = await site.install("single");
    await node.polls(VERSION);
    async function comesBack(attempt, why) {
      const { result, reason } = await node.outcome(attempt);
      assert.equal(result, "rolled_back");
      assert.match(reason, why);
      await node.polls(VERSION);
      assert.deepEqual(node.files(), ["twinline"]);
      const alarm = await node.until(async () =>
        (await node.api("/api/alarms")).find(({ message }) => message.includes(attempt.id))
      );
      assert.deepEqual([alarm.active, alarm.acknowledged, alarm.message.endsWith(reason)], [true, false, true]);
      return alarm;
    }

    const crashing = site.folder.write("next", await release("2.0.0", { fault: on("run", "throw new Error('oops')") }));
    const { status, stderr } = await twinline(["upgrade", crashing, "--url", node.url]);
    assert.match(stderr, /stays on version \S+ it crashed as it started/);
    assert.equal(status, 1);
    await comesBack((await node.api("/api/upgrade")).past[0], /crashed as it started/);

    site.configure({ probation: "1h", hang: "3s" });
    signalIdIn(`${node.data}/lock`, "SIGHUP");
    await node.until(async () => (await node.api("/api/site")).revision === 2);
    const hanging = await node.upload(await release("2.0.1", { fault: once(`${site.folder.path}/hang`, FREEZE) }));
    await node.polls("2.0.1");
    assert.match((await node.upload(new Uint8Array(1))).error, /an upgrade is under way/);
    await node.until(() => readFileSync(`${node.data}/upgrade/pulse`, "utf8").trim());
    site.folder.write("hang", "");
    await comesBack(hanging, /hung for 3s/);

    const alarm = await comesBack(
      await node.upload(await release("2.0.2", { fault: cutOff(site.devices.west) })),
      /fewer devices: not west/,
    );
    await node.api(`/api/alarms/${alarm.id}/ack`, { body: {} });
    await node.until(async () => !(await node.api("/api/alarms")).some(({ id }) => id === alarm.id));
  },
);
