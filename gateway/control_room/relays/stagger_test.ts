import assert from "node:assert/strict";
import { boardsOf, startCabinets } from "../../../tests/support/relays.ts";

Deno.test("the counts of a line's boards are read in turn over their period, also after the line was lost", async () => {
  await using rig = await startCabinets({ devices: boardsOf(10) });
  let times = [];
  for (const device of rig.plant.devices) {
    device.onRead = ({ area }) => area === "counts" && times.push(rig.clock.now());
  }
  for (let round = 0; round < 2; round++) {
    times = [];
    await rig.clock.advance(20_000);
    assert.ok(Math.abs(times.length - 20) <= 1, String(times));
    assert.ok(times.slice(1).every((time, index) => time - times[index] > 900), String(times));
    await rig.plant.line("b1").unplug();
    await rig.clock.advance(3000);
    await rig.plant.line("b1").plug();
    await rig.clock.advance(5000);
  }
});
