/** Every driver on two lines. */
import assert from "node:assert/strict";
import { MEDIUM_FAULTS } from "../../gateway/engineering/simulation/medium.ts";
import { isSerial, nthValue, startDevice, testCases } from "./cases.ts";

async function startOnTwo(each, line_mode) {
  const url = (side) => isSerial(each) ? `serial:///dev/tty${side}?baud=115200` : `tcp://127.0.0.${side}:502`;
  const rig = await startDevice(each, { line: undefined, lines: { a: url(1), b: url(2) }, line_mode });
  await rig.clock.advance(3000);
  await rig.allTrue();
  const { lines } = rig.view("d");
  assert.deepEqual([lines.a.health, lines.b.health], ["good", "good"]);
  return rig;
}

testCases("it loses no quality when line A is cut, and is read and written on line B", async (each) => {
  for (const mode of ["standby", "parallel"]) {
    await using rig = await startOnTwo(each, mode);
    const { tags } = rig.gateway;
    const lost = [];
    tags.subscribe((ids) => lost.push(...Array.from(ids, (id) => tags.reason(id)).filter((reason) => reason)));
    rig.plant.line("d").inject({ cut: true });
    await rig.clock.advance(5000);
    rig.plant.set("d.a", nthValue(rig.plant.tag("d.a"), 7));
    await rig.allTrue(300);
    if (!each.readOnly) assert.equal((await rig.write("d.a", 7)).outcome, "done");
    assert.deepEqual([rig.view("d").line, lost], ["b", []], mode);
  }
});

testCases("no fault of line A, either way or both, keeps it from being read", async (each) => {
  const missed = [];
  for (const [fault, faults] of Object.entries(MEDIUM_FAULTS)) {
    for (const direction of ["toDevices", "toHost", undefined]) {
      await using rig = await startOnTwo(each, direction ? "standby" : "parallel");
      rig.plant.line("d").inject(faults, direction);
      await rig.clock.advance(3000);
      rig.plant.set("d.a", nthValue(rig.plant.tag("d.a"), 7));
      await rig.allTrue(500);
      // Where replies carry no number, the first old frames cannot be told from true ones.
      const allowed = /^(noise|silence) into data/.test(fault) ? 2 : 0;
      assert.ok(rig.wrong.length <= allowed, `${fault} ${direction}: ${rig.wrong}`);
      if (rig.view("d").line !== "b") missed.push(`${fault} ${direction ?? "both"}`);
    }
  }
  // These two tell which request a reply is for, so a frame that comes twice disturbs nothing.
  const immune = ["df1", "relay-board"].includes(each.driver);
  assert.deepEqual(missed.filter((fault) => !immune || !fault.startsWith("noise into data")), []);
}, (each) => each.main && isSerial(each));
