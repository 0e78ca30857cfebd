import assert from "node:assert/strict";
import { english } from "../../../tests/support/english.ts";
import { PATIENCE_MS, Turns } from "./turns.ts";

const status = (role, upgrade, heard = true) => ({
  role,
  peer: { node: "south", heard, role: role === "active" ? "standby" : "active", report: { upgrade } },
});
const now = (step) => ({ now: { id: "a", step } });
const last = (result, id = "a") => ({ last: { id, result, reason: "it hung" } });

Deno.test("the standby goes once the active node holds the file too, and is heard", () => {
  const turns = new Turns({ id: "a", first: true });
  assert.equal(turns.see(status("standby", {}), 0), "wait");
  assert.equal(turns.see(status("standby", now("ready"), false), 0), "wait");
  assert.equal(turns.see(status("standby", now("ready")), 0), "go");
  assert.match(turns.see(status("active", now("ready")), 0).cancel.en, /roles changed/);
});

Deno.test("the other goes only as a standby, after the first has passed this very upgrade", () => {
  const turns = new Turns({ id: "a", first: false });
  for (const upgrade of [now("ready"), now("probation"), last("passed", "older"), last("rolled_back", "older")]) {
    assert.equal(turns.see(status("standby", upgrade), 0), "wait");
  }
  assert.equal(turns.see(status("active", last("passed")), 0), "wait");
  assert.equal(turns.see(status("standby", last("passed"), false), 0), "wait");
  assert.equal(turns.see(status("standby", last("passed")), 0), "go");
  assert.deepEqual(english(turns.see(status("active", last("rolled_back")), 0)), {
    cancel: "it stopped on south: it hung",
  });
});

Deno.test("a node waits through a long probation, and gives up on one that has vanished", () => {
  const turns = new Turns({ id: "a", first: false });
  for (const ms of [0, 5 * PATIENCE_MS]) assert.equal(turns.see(status("standby", now("probation")), ms), "wait");
  assert.equal(turns.see(status("active", now("probation"), false), 6 * PATIENCE_MS), "wait");
  assert.match(turns.see(status("active", now("probation"), false), 6 * PATIENCE_MS + 1).cancel.en, /south did not/);
});
