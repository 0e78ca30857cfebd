import assert from "node:assert/strict";
import { silentLog as log } from "../../base/log.ts";
import { SimulatedClock } from "../../engineering/simulation/simulated_clock.ts";
import { siteOf } from "../../../tests/support/site_of.ts";
import { memoryStore } from "../../../tests/support/memory_store.ts";
import { Gateway } from "../../gateway.ts";
import { JournalRetention } from "./journal_retention.ts";

Deno.test("the journal is pruned daily by the site's rule, and sees the time in between", async () => {
  const [clock, rules, seen] = [new SimulatedClock(), [], []];
  const gateway = new Gateway({ clock, log, ...memoryStore() });
  const upkeep = {
    seeTime: (nowMs) => seen.push(nowMs),
    prune: (rule) => (rules.push(rule), { entries: 0, files: 0 }),
  };
  const retention = new JournalRetention({ clock, log }, { upkeep, kinds: () => gateway.journalKinds() });
  retention.apply(await siteOf({ journal: { keep: "3d" } }));
  await clock.advance(48 * 3_600_000);
  retention.close();
  assert.deepEqual([rules.map(({ keepMs }) => keepMs / 86_400_000), seen.length], [[3, 3], 94]);
  assert.ok(rules[0].keptKinds.includes("relay_life") && rules[0].keptEndings.includes(":fuse"));
});
