import assert from "node:assert/strict";
import { Roles } from "../../gateway/redundancy/pair/roles.ts";
import { runSeed } from "./random_faults.ts";

function runSeeds(count, Machine) {
  for (let seed = 1; seed <= count; seed++) runSeed(seed, Machine);
}

Deno.test("300 seeds of loss, delay, freezes, crashes and replays leave one writer, and the pair recovers", () => {
  runSeeds(300);
});

Deno.test("the simulation catches a node that writes whenever it is active", () => {
  class Unfenced extends Roles {
    get rightUntilMs() {
      return this.role === "active" ? Infinity : -Infinity;
    }
  }
  assert.throws(() => runSeeds(300, Unfenced), /two writers/);
});

Deno.test("the simulation catches a right that lasts too long", () => {
  class Greedy extends Roles {
    get rightUntilMs() {
      return super.rightUntilMs + 1000;
    }
  }
  assert.throws(() => runSeeds(300, Greedy), /two writers/);
});
