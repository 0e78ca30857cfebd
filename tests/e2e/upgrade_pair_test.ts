import assert from "node:assert/strict";
import { VERSION } from "../../gateway/base/version.ts";
import { testUnless } from "../support/skip.ts";
import { noExecutable, twinline } from "../support/twinline.ts";
import { loopbackPair, once, release, upgradeSite } from "./upgrade_rig.ts";

testUnless(noExecutable, "a pair stops at the first failure, and else upgrades its standby first", async () => {
  await using site = await upgradeSite({ pair: await loopbackPair({ takeover: "2s" }), upgrade: { probation: "2s" } });
  const nodes = [await site.install("north"), await site.install("south")];
  const settled = () =>
    Promise.all(nodes.map((node) =>
      node.until(async () => {
        const view = await node.api("/api/upgrade");
        return view.nodes && !view.obstacle;
      })
    ));
  const roles = () => Promise.all(nodes.map(async (node) => (await node.api("/healthz")).role));
  await settled();
  const [active, standby] = (await roles())[0] === "active" ? nodes : nodes.toReversed();
  await active.polls(VERSION);
  const { started } = await active.api("/api/site");

  const fault = once(
    `${standby.data}/upgrade/pulse`,
    `
    if (Deno.readTextFileSync("${standby.data}/upgrade/pulse").includes('"leading":true')) Deno.exit(1);`,
  );
  const crashing = await standby.upload(await release("2.0.0", { fault }));
  assert.match((await standby.outcome(crashing)).reason, /it crashed after/);
  const { result, reason } = await active.outcome(crashing);
  assert.equal(result, "cancelled");
  assert.match(reason, /it stopped on \w+: it crashed/);
  await active.polls(VERSION);
  await active.until(async () => (await active.api("/api/alarms")).some(({ kind }) => kind === "upgrade"));
  assert.equal((await active.api("/api/site")).started, started);
  assert.deepEqual(nodes.map((node) => node.files()), [["twinline"], ["twinline"]]);

  await settled();
  const file = site.folder.write("next", await release("2.0.1"));
  const { status, stdout, stderr } = await twinline(["upgrade", file, "--url", active.url]);
  assert.equal(status, 0, stderr);
  const [first, second] = await Promise.all([standby, active].map(async (node) => (await node.api("/healthz")).node));
  assert.match(stdout, new RegExp(`${first} runs version 2.0.1.*\n${second} runs version 2.0.1`));
  for (const node of nodes) await node.polls("2.0.1");
  const passedAt = (await standby.api("/api/upgrade")).past[0].time;
  assert.ok(passedAt < (await active.api("/api/site")).started);
  assert.equal((await active.api("/healthz")).role, "active");
});
