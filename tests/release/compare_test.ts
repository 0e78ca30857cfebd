import assert from "node:assert/strict";
import { differences, timeless } from "./compare.ts";

const tag = { value: 1, reason: "no reply", time: "2026-01-31T09:00:00.000Z", lines: [{ up: true }] };
const after = (change, options) => differences({ tag }, { tag: { ...tag, ...change } }, options);

Deno.test("an answer may gain a field, and may not lose or change one", () => {
  assert.deepEqual(after({ reasonKo: "응답 없음", lines: [{ up: true, code: 1 }] }), []);
  assert.deepEqual(after({ reason: undefined }), ['tag > reason was "no reply", and is gone']);
  assert.deepEqual(after({ lines: [{ up: false }] }), ["tag > lines.0.up was true, and is false"]);
  const changes = [{ reason: "No reply" }, { reason: { en: "no reply" } }, { value: "1" }, { value: null }];
  for (const change of [...changes, { lines: [] }, { lines: [{ up: true }, { up: true }] }]) {
    assert.equal(after(change).length, 1, JSON.stringify(change));
  }
});

Deno.test("a volatile field keeps its type, and a time its form", () => {
  const options = { volatile: [/value$/, /lines$/], tidy: timeless };
  assert.deepEqual(after({ value: 2, time: "2027-02-01T10:11:12.345Z", lines: [{}, { up: false }] }, options), []);
  for (const change of [{ value: "1" }, { time: "2026-01-31 09:00" }, { lines: [{ up: 1 }] }, { lines: [] }]) {
    assert.equal(after(change, options).length, 1, JSON.stringify(change));
  }
});

Deno.test("a list of choices may gain one, and may not lose one", () => {
  const released = { enum: ["a", "b"], hint: "no such key (try a or b)" };
  assert.deepEqual(
    differences({ released }, { released: { enum: ["a", "c", "b"], hint: "no such key (try b, c or a)" } }),
    [],
  );
  for (const change of [{ enum: ["a", "c"] }, { hint: "no such key (try a or c)" }, { hint: "no key (try a or b)" }]) {
    assert.equal(differences({ released }, { released: { ...released, ...change } }).length, 1, JSON.stringify(change));
  }
});

Deno.test("a key may take another type too, and a limit may rise", () => {
  const released = { schema: { type: "number" }, error: "at most 200 items" };
  const count = (change) => differences({ released }, { released: { ...released, ...change } }).length;
  assert.equal(count({ schema: { type: ["number", "string"] }, error: "at most 2000 items" }), 0);
  assert.equal(count({ schema: { type: ["boolean", "string"] }, error: "at most 20 items" }), 2);
});
