import assert from "node:assert/strict";
import { boxOf, withBox } from "../canvas.ts";
import { aligned, movedAll, replacedIn, spread, squared, withCorner } from "./arrange.ts";

const canvas = { width: 1200, height: 660 };
const ITEMS = [[100, 100, 60], [200, 300, 20], [900, 200, 100]].map(([x, y, width], at) =>
  withBox({ id: `${at}`, kind: "pump" }, { box: { x, y, width, height: 40 }, canvas })
);
const all = { ids: ["0", "1", "2"], canvas };
const lefts = (items) => items.map((item) => boxOf(item, canvas).x);
const points = (...units) => units.flatMap((x, at) => at % 2 === 0 ? [{ x, y: units[at + 1] }] : []);

Deno.test("items are aligned and spaced, and move as one no further than the edge", () => {
  assert.deepEqual(lefts(aligned(ITEMS, { ...all, axis: "x", share: 1 })), [940, 980, 900]);
  assert.deepEqual(lefts(spread(ITEMS, { ...all, axis: "x" })), [100, 530, 900]);
  assert.deepEqual(lefts(movedAll(ITEMS, { ...all, by: { x: -500, y: 0 } })), [0, 100, 800]);
  assert.deepEqual(lefts(movedAll(ITEMS, { ids: ["1"], canvas, by: { x: 10, y: 0 } })), [100, 210, 900]);
});

Deno.test("a pipe has right angles, also after a corner or an end is dragged", () => {
  const pipe = squared(points(0, 0, 50, 0, 100, 40, 200, 40));
  assert.deepEqual(pipe, points(0, 0, 100, 0, 100, 40, 200, 40));
  assert.deepEqual(withCorner(pipe, { index: 1, to: { x: 150, y: 0 } }), points(0, 0, 150, 0, 150, 40, 200, 40));
  assert.deepEqual(withCorner(pipe, { index: 3, to: { x: 300, y: 90 } }), points(0, 0, 100, 0, 100, 90, 300, 90));
});

Deno.test("replacing changes tags and labels, and takes its text as it is", () => {
  const pump = { id: "p1", kind: "pump", label: "P1", tag: "a.p1", start: "a.p1_run", tags: ["a.p1_amps", "a.mode"] };
  assert.deepEqual(replacedIn([pump], { ids: ["p1"], from: "p1", to: "$&2" }), [
    { ...pump, tag: "a.$&2", start: "a.$&2_run", tags: ["a.$&2_amps", "a.mode"] },
  ]);
});
