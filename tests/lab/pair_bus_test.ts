import assert from "node:assert/strict";
import { busName } from "../../gateway/core/line/line_url.ts";
import { testUnless } from "../support/skip.ts";
import { waitFor } from "../support/wait.ts";
import { noLab } from "./lab.ts";
import { atRest, playSteps, startRunningPair } from "./running_pair.ts";

const northLost = { active: "south", names: ["node.north"] };

function busScenarios({ nodes, writes }) {
  return {
    "north killed": { faults: ["kill.north"], ...northLost },
    "north frozen": { faults: ["freeze.north"], ...northLost },
    async "a switchover, asked of the standby, and back"() {
      await writes.flowsFrom("north");
      await writes.turns();
      await writes.flowsFrom("north");
      assert.equal((await nodes.south.api("/api/redundancy/switchover", { body: {} })).outcome, "done");
      await writes.flowsFrom("south");
      await atRest(nodes);
      await writes.flowsFrom("north");
      assert.deepEqual(await writes.turns(), ["north", "south", "north"]);
    },
  };
}

testUnless(noLab, "a pair shares an RS-485 bus, and the two never talk at once", async (t) => {
  await using pair = await startRunningPair({ kind: "rs485" });
  const line = pair.lab.plant.line("unit1");
  const port = `port.north.${busName(line.config.bus)}`;
  const scenarios = {
    ...busScenarios(pair),
    "north's adapter dies": { faults: ["adapter.north"], active: "south", names: [port] },
    "no frames have collided": () => assert.equal(line.overlaps, 0),
  };
  await playSteps(t, { pair, scenarios });
});

testUnless(noLab, "a pair shares a serial device server, and says so if it keeps the old connection", async (t) => {
  await using pair = await startRunningPair({ kind: "server" });
  const { lab, nodes, writes } = pair;
  const keepsTheOld = (second) => async () => {
    lab.plant.line("unit1").entrance.second = second;
    await atRest(nodes);
    await writes.flowsFrom("north");
    nodes.north.signal("SIGSTOP");
    await waitFor(async () => /a new one replaces the old/.test((await nodes.south.api("/api/devices/unit1")).reason));
    assert.notEqual((await nodes.south.tag("unit1.clock")).quality, "good");
    // Only this ends the old connection.
    await nodes.north.stop("SIGKILL");
    await writes.flowsFrom("south");
    assert.equal((await writes.turns()).at(-1), "south");
    if (second === "closed") nodes.north = await lab.start("north");
  };
  const scenarios = {
    ...busScenarios(pair),
    "north's cable to the server is cut": {
      faults: ["cable.north.a"],
      active: "south",
      names: ["cable.north.a"],
    },
    "the server closes a second connection": keepsTheOld("closed"),
    "the server ignores a second connection": keepsTheOld("ignored"),
  };
  await playSteps(t, { pair, scenarios });
});
