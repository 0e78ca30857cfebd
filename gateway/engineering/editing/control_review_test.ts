import assert from "node:assert/strict";
import { siteOf } from "../../../tests/support/site_of.ts";
import { TagTable } from "../../core/tags/tag_table.ts";
import { likelyRenames } from "./likely_renames.ts";
import { unheardTags } from "./unheard_tags.ts";

Deno.test("a latch is offered as renamed along with its set point, and another set point is not", async () => {
  const [before, after] = await Promise.all(
    [["low", "call", "old", "m"], ["start", "need", "new", "bar"]].map(([a, b, c, unit]) =>
      siteOf({ derived: { [a]: { memory: 1 }, [b]: `latch(derived.${a} > 2, false)`, [c]: { memory: 0, unit } } })
    ),
  );
  assert.deepEqual(await likelyRenames(before, after), [
    { from: "derived.low", to: "derived.start" },
    { from: "derived.call", to: "derived.need" },
  ]);
});

Deno.test("a name that a known remote gateway does not send is a warning", async () => {
  const devices = Object.fromEntries(
    ["far", "new"].map((name) => [name, { driver: "sparkplug", line: "mqtt://127.0.0.1:1883" }]),
  );
  const site = await siteOf({ devices, derived: { a: "far.res.levl + far.res.level + new.res.level" } });
  const table = new TagTable();
  table.add({ name: "far.res.level", device: "far", type: "float64" }, 0);
  assert.deepEqual(unheardTags(site, { table, file: "site.yaml" }).map(({ where, message }) => [where, message]), [
    ["derived.a", "far sends no tag far.res.levl now (did you mean far.res.level?)"],
  ]);
});
