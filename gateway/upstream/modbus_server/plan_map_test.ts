import assert from "node:assert/strict";
import * as fc from "fast-check";
import { planMap } from "./plan_map.ts";

const wish = (name, cells = 1, start) => ({
  name,
  type: cells === 1 ? "uint16" : "float32",
  cells,
  at: start === undefined ? undefined : { area: "holding", start },
});
const brief = ({ slots }) => slots.map(({ name, start, retired }) => `${retired ? "-" : ""}${name}@${start}`).join(" ");

Deno.test("through any changes of the tags, an address never comes to mean something else", () => {
  const sites = fc.array(fc.uniqueArray(fc.tuple(fc.nat(12), fc.constantFrom(1, 2)), { selector: ([name]) => name }));
  fc.assert(
    fc.property(sites, (sites) => {
      const meanings = new Map();
      const places = new Map();
      let slots = [];
      for (const site of sites) {
        const wishes = site.map(([name, cells]) => wish(`d.t${name}`, cells));
        ({ slots } = planMap(slots, wishes));
        assert.deepEqual(planMap(slots, wishes).slots, slots);
        assert.equal(slots.filter(({ retired }) => !retired).length, wishes.length);
        for (const { name, type, start, cells } of slots) {
          assert.equal(places.getOrInsert(name + type, start), start);
          for (let i = 0; i < cells; i++) assert.equal(meanings.getOrInsert(start + i, name + type), name + type);
        }
      }
    }),
    { seed: 1, numRuns: 40 },
  );
});

Deno.test("a stated address takes a retired one, but never one that is in use", () => {
  const first = planMap([], [wish("d.a", 2), wish("d.b"), wish("d.c", 1, 1)]);
  assert.equal(brief(first), "d.b@0 d.c@1 d.a@2");
  const second = planMap(first.slots, [wish("d.b"), wish("d.x", 1, 0), wish("d.y", 1, 2), wish("d.z")]);
  assert.equal(brief(second), "d.b@0 -d.c@1 d.y@2 -d.a@3 d.z@4");
  assert.match(second.problems[0], /^d\.x is not served, since holding:0 was assigned to d\.b/);
});

Deno.test("what does not fit in a table is reported", () => {
  const { slots, problems } = planMap([], [wish("d.all", 65_535), wish("d.wide", 2), wish("d.last")]);
  assert.deepEqual([brief({ slots }), problems.length], ["d.all@0 d.last@65535", 1]);
});
