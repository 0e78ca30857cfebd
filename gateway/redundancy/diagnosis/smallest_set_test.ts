import assert from "node:assert/strict";
import * as fc from "fast-check";
import { smallestSet } from "./smallest_set.ts";

const ELEMENTS = [..."abcdefgh"];
const costOf = (element) => 1 + ELEMENTS.indexOf(element) / 1024;
const totalOf = (set) => set.reduce((sum, element) => sum + costOf(element), 0);
const SUBSETS = Array.from({ length: 256 }, (_, bits) => ELEMENTS.filter((_, at) => bits >> at & 1));

Deno.test("it finds what trying every subset finds", () => {
  const anyLists = fc.array(fc.shuffledSubarray(ELEMENTS, { minLength: 1, maxLength: 4 }), { maxLength: 12 });
  const holds = (lists) => {
    const explains = (set) => lists.every((list) => list.some((element) => set.includes(element)));
    const found = smallestSet(lists, costOf);
    assert.ok(explains(found));
    assert.equal(totalOf(found), Math.min(...SUBSETS.filter(explains).map(totalOf)));
  };
  fc.assert(fc.property(anyLists, holds), { seed: 1, numRuns: 1000 });
});
