import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { readSite } from "../../gateway/site/read_site.ts";
import { scratchFolder } from "../support/twinline.ts";
import { disagreement } from "./agreement.ts";
import { checkWrites, levelsOf } from "./checks.ts";

Deno.test("the example cabinet lacks only its key, and then has 3,000 listed tags and no warning", async () => {
  using folder = scratchFolder();
  cpSync(new URL("../../docs/examples/cabinet", import.meta.url), folder.path, { recursive: true });
  const read = () => readSite(`${folder.path}/site.yaml`);
  assert.deepEqual((await read()).problems.map(({ message }) => /twinline key/.test(message)), [true]);
  folder.write("pair.key", "a key that is only for this one test");
  const { site, problems } = await read();
  assert.deepEqual(problems, []);
  const listed = site.devices.filter(({ driver }) => driver !== "relay-board").flatMap(({ tags }) => tags);
  assert.equal(listed.filter(({ name }) => !name.includes(".status.")).length, 3000);
});

Deno.test("the soak tells a takeover from two writers, and finds writes that were repeated, late, lost or denied", () => {
  const write = (node, arrivals, outcome = "done") => ({ tag: "plc.a", value: 1, node, outcome, arrivals });
  const takeover = [write("north", [0]), write("south", [5000]), write("north", [5100], "unknown")];
  assert.deepEqual(checkWrites(takeover), []);
  for (
    const [more, words] of [
      [write("north", [5200]), /between the other node's/],
      [write("south", [6000, 6001]), /twice/],
      [{ ...write("south", [15_000]), askedMs: 0 }, /late/],
      [write("south", []), /never arrived/],
      [write("north", [6000], "not_sent"), /denied writes arrived/],
    ]
  ) assert.match(checkWrites([...takeover, more]).join(), words);
});

Deno.test("the soak finds a derived tag or an alarm that does not follow its source", () => {
  const good = (value) => ({ value, quality: "good" });
  const look = { role: "active", before: good(90), after: good(90), doubled: good(180) };
  const alarms = [{ kind: "high", active: true }];
  assert.equal(disagreement({ ...look, alarms }), undefined);
  assert.equal(disagreement({ ...look, alarms: [], before: good(1) }), undefined);
  assert.match(disagreement({ ...look, alarms, doubled: good(2), role: "standby" }), /twice that 2/);
  assert.match(disagreement({ ...look, alarms, doubled: { quality: "stale" } }), /twice that stale/);
  assert.match(disagreement({ ...look, alarms: [] }), /alarm is off/);
});

Deno.test("the soak finds a leak of handles", () => {
  const usages = Array.from({ length: 40 }, (_, n) => ({ MiB: 200 + n % 3, handles: 50 + n, threads: 20 }));
  assert.deepEqual(levelsOf(usages, { isWarm: true }).map(({ grew }) => grew), [false, true, false]);
});
