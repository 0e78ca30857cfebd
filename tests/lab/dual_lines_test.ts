import assert from "node:assert/strict";
import { setTimeout as pause } from "node:timers/promises";
import { testUnless } from "../support/skip.ts";
import { waitFor } from "../support/wait.ts";
import { backToLineA, bothLinesGood, flawsOf, linesInUse, samplesSince } from "../support/watch.ts";
import { noLab, startLab } from "./lab.ts";

/** Long enough that a loaded machine is not taken for a fault. */
const device = { timeout: "300ms" };

testUnless(noLab, "a cut cable moves its device, and a dead switch all, with no loss of quality", async () => {
  await using lab = await startLab({ units: 3, device });
  const north = await lab.start();
  await bothLinesGood(north);
  const fromMs = Date.now();
  const faults = [
    ["cable.unit1.a", {}, "baa"],
    ["switch.b", {}, "aaa"],
    ["switch.a", {}, "bbb"],
    ["cable.north.a", {}, "bbb"],
    ["switch.a", { carrier: false }, "bbb"],
  ];
  for (const [element, how, lines] of faults) {
    await lab.fail(element, how);
    const side = element.at(-1);
    await waitFor(async () => (await north.api("/api/devices/unit1")).lines[side].state === "down");
    await waitFor(async () => await linesInUse(north) === lines, { what: `${element} leads to ${lines}` });
    await lab.repair(element);
    await bothLinesGood(north);
    assert.equal(await linesInUse(north), lines, "a repair moves nobody");
    await backToLineA(north);
  }
  for (const name of ["unit1", "unit2", "unit3"]) {
    assert.deepEqual(flawsOf(await samplesSince(north, { tag: `${name}.clock`, fromMs })), []);
  }
});

testUnless(noLab, "a write sent into a cut cable does not arrive after the repair, nor after kill -9", async () => {
  // No scan is due while the writes go out, so that the gateway cannot know of the cut before.
  await using lab = await startLab({ device: { scan: "1h", timeout: "1s" } });
  const north = await lab.start();
  await bothLinesGood(north);
  const write = (name, value) => north.api(`/api/tags/${name}.order`, { method: "PUT", body: { value } });
  for (const name of ["unit1", "unit2"]) assert.equal((await write(name, 1)).outcome, "done");
  await waitFor(async () => (await north.tag("unit2.order")).value === 1);

  await lab.fail("cable.unit1.a", { carrier: true });
  assert.equal((await write("unit1", 2)).outcome, "unknown");
  await lab.repair("cable.unit1.a");
  assert.equal((await write("unit1", 3)).outcome, "done");

  const sentBytes = async () =>
    (await north.api("/api/lines")).find(({ devices }) => devices[0] === "unit2").counters.sentBytes;
  const before = await sentBytes();
  await lab.fail("cable.unit2.a", { carrier: true });
  const lost = write("unit2", 2).catch(() => {});
  await waitFor(async () => await sentBytes() > before);
  await north.stop("SIGKILL");
  await lost;
  await lab.repair("cable.unit2.a");

  // Only time shows that nothing comes: a kernel that kept the bytes would offer them twice more by then.
  await pause(2000);
  assert.deepEqual(lab.writes("unit1").map(({ value, from }) => [value, from]), [[1, "north"], [3, "north"]]);
  assert.deepEqual(lab.writes("unit2").map(({ value }) => value), [1]);
});

testUnless(noLab, "units that dial in move to line B when switch A dies, and dial again after the repair", async () => {
  await using lab = await startLab({ kind: "listen", device });
  const north = await lab.start();
  await bothLinesGood(north);
  await lab.fail("switch.a");
  await waitFor(async () => await linesInUse(north) === "bb");
  await lab.repair("switch.a");
  await bothLinesGood(north);
});

testUnless(noLab, "a pin, and the line that it holds, survive kill -9", async () => {
  await using lab = await startLab({ device });
  const first = await lab.start();
  await bothLinesGood(first);
  await first.api("/api/devices/unit2/line", { body: { action: "pin", line: "b" } });
  await first.stop("SIGKILL");
  const { line, dual } = await (await lab.start()).api("/api/devices/unit2");
  assert.deepEqual([line, dual.pinned], ["b", true]);
});
