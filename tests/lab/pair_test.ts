import { setTimeout as pause } from "node:timers/promises";
import { testUnless } from "../support/skip.ts";
import { waitFor } from "../support/wait.ts";
import { noLab } from "./lab.ts";
import { playSteps, startRunningPair } from "./running_pair.ts";
import { firstScenarios, northUses } from "./scenarios.ts";

testUnless(noLab, "a pair names each fault and no other, clears it after the repair, and has one writer", async (t) => {
  await using pair = await startRunningPair();
  const northsCables = ["cable.north.a", "cable.north.b"];
  const replicatesOnAOrB = async () => /^[ab]$/.test((await pair.nodes.north.api("/api/redundancy")).replication.path);
  const scenarios = {
    ...firstScenarios(pair),
    "6. south's A cable": { faults: ["cable.south.a"], names: ["cable.south.a"], meanwhile: northUses(pair, "aa") },
    "7. unit1's A cable": { faults: ["cable.unit1.a"], names: ["cable.unit1.a"], meanwhile: northUses(pair, "ba") },
    "8. north's A and B cables": { faults: northsCables, active: "south", names: northsCables },
    "9. sync cut": { faults: ["sync"], names: ["sync"], meanwhile: () => waitFor(replicatesOnAOrB) },
    "10. all of north's cables": {
      faults: [...northsCables, "sync"],
      active: "south",
      names: ["node.north"],
      meanwhile: () => pair.diagnosed("north", { names: ["node.north"] }),
    },
    "11. south killed": { faults: ["kill.south"], names: ["node.south"] },
    // South has taken over and written by then, which takes two of the five seconds.
    "12. north frozen": {
      faults: ["freeze.north"],
      active: "south",
      names: ["node.north"],
      meanwhile: () => pause(3000),
    },
  };
  await playSteps(t, { pair, scenarios });
});
