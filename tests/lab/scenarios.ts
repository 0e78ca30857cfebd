import assert from "node:assert/strict";
import { waitFor } from "../support/wait.ts";
import { linesInUse } from "../support/watch.ts";

/** Checks that north's devices end up on these lines, such as `"ba"`. */
export function northUses({ nodes }, lines) {
  return () => waitFor(async () => await linesInUse(nodes.north) === lines, { what: `north uses the lines ${lines}` });
}

/** The single faults that a pair must name with or without `sync`, whoever dials. */
export function firstScenarios(pair) {
  return {
    "1. switch A off": { faults: ["switch.a"], names: ["switch.a"], meanwhile: northUses(pair, "bb") },
    "2. switch B off": { faults: ["switch.b"], names: ["switch.b"], meanwhile: northUses(pair, "aa") },
    "3. north killed": { faults: ["kill.north"], active: "south", names: ["node.north"] },
    "4. unit1 stops": {
      faults: ["device.unit1"],
      names: ["device.unit1"],
      reaches: ["unit2"],
      meanwhile: async () => assert.equal((await pair.nodes.north.tag("unit2.clock")).quality, "good"),
    },
    "5. north's A cable": { faults: ["cable.north.a"], names: ["cable.north.a"], meanwhile: northUses(pair, "bb") },
  };
}
