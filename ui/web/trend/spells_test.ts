import assert from "node:assert/strict";
import { spellsOf } from "./spells.ts";

const iso = (timeMs) => new Date(timeMs).toISOString();
const entry = (alarm, event, timeMs) => ({ alarm, event, time: iso(timeMs) });
const spans = (entries, current = []) => spellsOf(entries, current).map(({ fromMs, toMs }) => [fromMs, toMs]);

Deno.test("each alarm's raise is paired with its own return, and an end that is not known stays open", () => {
  const entries = [
    entry("a", "returned", 1),
    entry("a", "raised", 2),
    entry("b", "raised", 3),
    entry("a", "returned", 4),
  ];
  assert.deepEqual(spans(entries), [[-Infinity, 1], [2, 4], [3, Infinity]]);
});

Deno.test("the live list adds what the history does not hold yet, and repeats nothing", () => {
  const active = { id: "a", active: true, time: iso(5) };
  const returned = { ...active, active: false, returned: iso(7) };
  assert.deepEqual(spans([], [active]), [[5, Infinity]]);
  assert.deepEqual(spans([entry("a", "raised", 5)], [active]), [[5, Infinity]]);
  assert.deepEqual(spans([entry("a", "raised", 5)], [returned]), [[5, 7]]);
  assert.deepEqual(spans([entry("a", "raised", 1), entry("a", "returned", 2)], [returned]), [[1, 2], [5, 7]]);
});

Deno.test("a chattering alarm is marked until it is steady, or for as long as it then stays active", () => {
  const entries = [entry("a", "chattering", 1), entry("a", "steady", 9)];
  assert.deepEqual(spans(entries), [[1, 9]]);
  assert.deepEqual(spans(entries, [{ id: "a", active: true, time: iso(5) }]), [[1, Infinity]]);
});
