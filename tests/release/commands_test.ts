import assert from "node:assert/strict";
import { runGateway, scratchFolder, startTwinline, twinline } from "../support/twinline.ts";
import { assertEnds, runBoth } from "./commands.ts";
import { assertKept } from "./compare.ts";
import { BOTH_WAYS, RELEASE, testRelease } from "./release.ts";
import { playRichSite, richSite, settled, writeSite } from "./rich_site.ts";
import { acrossRuns } from "./volatile.ts";

/** The first column of a help text: its commands, or its flags with what they take. */
const entriesOf = ({ stdout }) => [...stdout.matchAll(/^ {2}(\S+(?: \S+)?) {2}/gm)].map(([, entry]) => entry);

testRelease("every command and flag of the release is still there", async () => {
  async function listed(args) {
    const [released, today] = (await runBoth(args)).map(entriesOf);
    assert.deepEqual(released.filter((entry) => !today.includes(entry)), [], args.join(" "));
    return released;
  }
  const commands = await listed(["--help"]);
  const flags = [];
  for (const command of commands) flags.push(...await listed([command, "--help"]));
  assert.ok(commands.includes("run") && flags.includes("--data-dir DIR"), "the help is read");
  for (const { stdout } of await runBoth(["version"])) assert.match(stdout, /^twinline \d+\.\d+\.\d+\S*\n$/);
});

testRelease("the schemas keep every key and every choice", async () => {
  /** Lists become sets, so that a choice may be added anywhere. What is `required` may only shrink. */
  const read = ({ stdout }) =>
    JSON.parse(stdout, (key, value) => {
      if (key === "description" && typeof value === "string") return "";
      if (key === "enum" && Array.isArray(value)) return Object.fromEntries(value.map((choice) => [choice, true]));
      return Array.isArray(value) && !["required", "type"].includes(key) ? { ...value } : value;
    });
  for (const args of [["schema"], ["schema", "--protocol"]]) assertKept(...(await runBoth(args)).map(read));
});

testRelease("read, write, status and command answer alike", async () => {
  using folder = scratchFolder();
  const site = await richSite();
  const path = writeSite(folder, site);
  await using _plant = await playRichSite(site, path);
  await using gateway = await runGateway(path, { program: RELEASE.program });
  await settled(gateway);
  const url = ["--url", gateway.url];
  const compare = acrossRuns();
  await assertEnds(0, ["status", ...url, "--json"], { compare });
  await assertEnds(0, ["status", ...url], { compare: { tidy: (text) => text.replace(/ *[\d.,]+/g, "0") } });
  await assertEnds(0, ["command", ...url, "board", "reset", "--arg", "relay=2"]);
  await gateway.stop();

  const at = (device) => ["--driver", "modbus", "--line", site.devices[device].line, "--timeout", "5s"];
  await assertEnds(0, ["write", ...at("plc"), "--type", "int16", "holding:5", "-2"]);
  await assertEnds(2, ["write", ...at("plc"), "holding:5", "70000"]);
  await assertEnds(1, ["read", ...at("plc"), "holding:5", "input:900"]);
  await assertEnds(1, ["read", ...at("plc"), "--json", "--type", "float32", "holding:2", "input:900"]);
  await assertEnds(1, ["read", ...at("dead"), "holding:0"]);
  await assertEnds(2, ["read", "--no-such-flag"]);
});

testRelease("a user whom one build adds is listed by the other", async () => {
  const results = await Promise.all(BOTH_WAYS.map(async ([adder, lister]) => {
    using folder = scratchFolder();
    const data = ["--data-dir", folder.path];
    await using add = startTwinline(["user", "add", "kim", "--role", "operator", ...data], {
      program: adder.program,
      stdio: "pipe",
    });
    add.stdin.end("a password\n");
    assert.equal(await add.exited, 0, add.stderr);
    return { added: add.stdout, listed: await twinline(["user", "list", ...data], { program: lister.program }) };
  }));
  assert.match(results[0].listed.stdout, /kim +operator/);
  assert.deepEqual(results[1], results[0]);
});
