import assert from "node:assert/strict";
import { TagTable } from "../../gateway/core/tags/tag_table.ts";
import { SimulatedClock } from "../../gateway/engineering/simulation/simulated_clock.ts";
import { TagChanges } from "./tag_changes.ts";

Deno.test("a tag that leaves the site is sent as bad, and is followed again when it returns", async () => {
  const tags = new TagTable();
  const site = { revision: 1 };
  const add = (value) => {
    tags.set(tags.add({ name: "plc.level", device: "plc", type: "int16" }, 0), value);
    tags.commit(0);
  };
  const changes = new TagChanges({ tags, site: () => site, clock: new SimulatedClock() }, { names: ["plc.level"] });
  const take = async () => JSON.parse((await Array.fromAsync(changes.take())).join("")).tags;
  add(1);
  assert.partialDeepStrictEqual(await take(), [{ value: 1 }]);
  tags.remove(tags.find("plc.level"));
  site.revision++;
  assert.partialDeepStrictEqual(await take(), [{ value: null, quality: "bad", reason: "removed from the site" }]);
  add(2);
  site.revision++;
  assert.partialDeepStrictEqual(await take(), [{ value: 2, quality: "good" }]);
});
