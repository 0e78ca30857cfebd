import assert from "node:assert/strict";
import * as fc from "fast-check";
import { planMap } from "./plan_map.ts";

const request = (name, cells = 1, start) => ({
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
        const requested = site.map(([name, cells]) => request(`d.t${name}`, cells));
        ({ slots } = planMap(slots, requested));
        assert.deepEqual(planMap(slots, requested).slots, slots);
        assert.equal(slots.filter(({ retired }) => !retired).length, requested.length);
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
  const first = planMap([], [request("d.a", 2), request("d.b"), request("d.c", 1, 1)]);
  assert.equal(brief(first), "d.b@0 d.c@1 d.a@2");
  const second = planMap(first.slots, [request("d.b"), request("d.x", 1, 0), request("d.y", 1, 2), request("d.z")]);
  assert.equal(brief(second), "d.b@0 -d.c@1 d.y@2 -d.a@3 d.z@4");
  assert.match(second.problems[0].en, /^d\.x is not served, since holding:0 was assigned to d\.b/);
});

Deno.test("what does not fit in a table is reported", () => {
  const { slots, problems } = planMap([], [request("d.all", 65_535), request("d.wide", 2), request("d.last")]);
  assert.deepEqual([brief({ slots }), problems.length], ["d.all@0 d.last@65535", 1]);
});
