import assert from "node:assert/strict";
import { mergeDrafts } from "./draft.ts";

/** `{a: 1}` is the item a at x = 1. */
const draft = (name, places) => ({
  name,
  stations: [],
  start: false,
  items: Object.entries(places).map(([id, x]) => ({ id, x, kind: "value", tag: id })),
});

Deno.test("two editors' moves, additions and removals are all kept", () => {
  const merged = mergeDrafts(draft("old", { a: 0, b: 0, c: 0, d: 0 }), {
    captionOf: ({ tag }) => tag,
    mine: draft("new", { a: 1, b: 0, d: 0, e: 1 }),
    theirs: draft("old", { a: 0, b: 2, c: 0, f: 2 }),
  });
  assert.deepEqual(merged, { ...draft("new", { a: 1, b: 2, e: 1, f: 2 }), clashes: [] });
});

Deno.test("where both changed one thing, the saved change stands and the clash is named", () => {
  const merged = mergeDrafts(draft("old", { a: 0, b: 0, c: 0, d: 0 }), {
    captionOf: ({ tag }) => tag,
    mine: draft("mine", { a: 1, c: 1, d: 3 }),
    theirs: draft("theirs", { a: 2, b: 2, d: 3 }),
  });
  assert.deepEqual(merged, { ...draft("theirs", { a: 2, d: 3, b: 2 }), clashes: ["a", "c", "b", "mine"] });
});

Deno.test("a rename of an item's tag meanwhile does not undo its move or its label", () => {
  const [base, mine, theirs] = [draft("p", { a: 0 }), draft("p", { a: 1 }), draft("p", { a: 0 })];
  mine.items[0].label = "Duty";
  theirs.items[0].tag = "renamed";
  assert.partialDeepStrictEqual(mergeDrafts(base, { mine, theirs, captionOf: ({ tag }) => tag }), {
    items: [{ x: 1, label: "Duty", tag: "renamed" }],
  });
});
