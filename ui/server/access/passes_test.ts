import assert from "node:assert/strict";
import { PASS_MS, Passes } from "./passes.ts";

const ends = { pairKey: "ab".repeat(32), node: "south", utcMs: 1_000_000 };

Deno.test("a pass gives its sign-in once, and does not show it", () => {
  const [pass, south] = [new Passes().issue("the-cookie", ends), new Passes()];
  assert.ok(!atob(pass.replaceAll("-", "+").replaceAll("_", "/")).includes("the-cookie"));
  assert.equal(south.take(pass, { ...ends, utcMs: ends.utcMs + PASS_MS }), "the-cookie");
  assert.equal(south.take(pass, ends), undefined);
  assert.equal(south.take(`${pass}=`, ends), undefined);
});

Deno.test("a pass that is old, changed, cut, or meant for another node or pair gives nothing", () => {
  const passes = new Passes();
  const pass = passes.issue("the-cookie", ends);
  for (const other of [{ utcMs: ends.utcMs + PASS_MS + 1 }, { node: "north" }, { pairKey: "cd".repeat(32) }]) {
    assert.equal(passes.take(pass, { ...ends, ...other }), undefined);
  }
  const changed = pass.slice(0, 45) + (pass[45] === "A" ? "B" : "A") + pass.slice(46);
  for (const bad of ["", "!", changed, pass.slice(0, 30), pass.slice(0, -2)]) {
    assert.equal(passes.take(bad, ends), undefined);
  }
});
