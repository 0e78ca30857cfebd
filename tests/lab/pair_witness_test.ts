import assert from "node:assert/strict";
import { testUnless } from "../support/skip.ts";
import { waitFor } from "../support/wait.ts";
import { noLab, UNIT_TAGS } from "./lab.ts";
import { playSteps, startRunningPair } from "./running_pair.ts";

testUnless(noLab, "with a witness, one node writes although neither hears the other", async (t) => {
  await using pair = await startRunningPair({
    device: { tags: { ...UNIT_TAGS, spare: { address: "holding:900", history: false } } },
    pair: { witness: { tag: "unit1.spare", period: "400ms" } },
  });
  const { nodes } = pair;
  const view = (node) => nodes[node].api("/api/redundancy");
  const orders = async (node) => (await nodes[node].api("/api/journal?kind=line&limit=100")).map(({ id }) => id).sort();
  const scenarios = {
    "13. north's A, south's B and sync cut": {
      faults: ["cable.north.a", "cable.south.b", "sync"],
      names: ["node.south", "cable.north.a"],
      orAlternatives: true,
      async meanwhile() {
        await waitFor(async () => {
          const named = (await view("south")).faults.flatMap(({ element, alternatives }) => [element, ...alternatives]);
          return named.includes("node.north") && named.includes("cable.south.b");
        }, { what: "south names north and its own medium" });
        // Longer than the eight periods for which a word that stood still would let south claim it.
        const untilMs = performance.now() + 4500;
        while (performance.now() < untilMs) await pair.writes.flowsFrom("north");
        assert.equal((await view("south")).role, "standby");
        assert.notDeepEqual(await orders("south"), await orders("north"));
      },
    },
    "the journals have merged": () =>
      waitFor(async () => String(await orders("south")) === String(await orders("north"))),
    "north killed": { faults: ["kill.north"], active: "south", names: ["node.north"] },
    async "read-only does not stop the witness word"() {
      await nodes.north.api("/api/read-only", { method: "PUT", body: { on: true } });
      assert.ok((await nodes.north.api("/api/site")).readOnly);
      const words = new Set();
      await waitFor(async () => words.add((await nodes.north.tag("unit1.spare")).value).size > 3);
    },
  };
  await playSteps(t, { pair, scenarios });
});
