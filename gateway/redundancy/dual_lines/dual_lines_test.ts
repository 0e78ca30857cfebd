import assert from "node:assert/strict";
import { startDual } from "../../../tests/support/dual_plant.ts";

for (const kind of ["tcp", "serial", "mixed"]) {
  for (const [line_mode, limitMs] of [["standby", 225], ["parallel", 150]]) {
    Deno.test(`${kind} lines in ${line_mode} mode lose no quality when line A goes silent`, async () => {
      await using dual = await startDual({ kind, line_mode });
      dual.plant.line("unit0").inject({ cut: true });
      await dual.clock.advance(5000);
      assert.deepEqual(dual.flaws, []);
      assert.ok(dual.gaps()[0] <= limitMs, `gap ${dual.gaps()}`);
      assert.deepEqual(await dual.events(), ["unit0 switched fault b"]);
      const { state, line, lines, dual: { latched } } = dual.view();
      assert.deepEqual([state, line, lines.a.state, lines.b.state, latched], ["up", "b", "down", "up", true]);
      const shown = ["on_b", "a_up", "b_up", "latched"].map((field) => dual.read(`system.lines.unit0.${field}`).value);
      assert.deepEqual(shown, [true, false, true, true]);
    });
  }

  Deno.test(`a ${kind} line that flaps for a minute causes one switch, and the spare's faults none`, async () => {
    for (const [side, events] of [["a", ["unit0 switched fault b"]], ["b", []]]) {
      await using dual = await startDual({ kind, rearm: "5s", failback: true });
      for (let flap = 0; flap < 300; flap++) {
        dual.plant.line("unit0", side).inject({ cut: flap % 2 === 0 });
        await dual.clock.advance(200);
      }
      assert.deepEqual([await dual.events(), dual.flaws], [events, []]);
    }
  });

  Deno.test(`a device that is dead on both ${kind} lines moves nobody, nor does its return`, async () => {
    await using dual = await startDual({ kind, count: 3 });
    for (let round = 0; round < 10; round++) {
      dual.plant.device("unit1").powered = false;
      await dual.clock.advance(5000 + round * 137);
      assert.equal(dual.view("unit1").state, "down");
      dual.plant.device("unit1").powered = true;
      await dual.clock.advance(8000);
      assert.equal(dual.view("unit1").state, "up");
    }
    assert.deepEqual(await dual.events(), []);
    assert.ok(dual.flaws.every((flaw) => flaw.startsWith("unit1 lost")), `${dual.flaws}`);
  });
}

Deno.test("a device that restarts and takes line B's connection first stays on line A", async () => {
  await using dual = await startDual();
  const [a, b] = [dual.plant.line("unit0"), dual.plant.line("unit0", "b")];
  await Promise.all([a.unplug(), b.unplug()]);
  await dual.clock.advance(4000);
  await b.plug();
  await dual.until(() => dual.view().state === "up");
  await a.plug();
  await dual.clock.advance(5000);
  assert.deepEqual(await dual.events(), []);
});

Deno.test("eight devices that lose their bus move together, each within one timeout", async () => {
  await using dual = await startDual({ kind: "serial", count: 8 });
  dual.plant.line("unit0").inject({ cut: true });
  await dual.clock.advance(600);
  assert.deepEqual(dual.names.map((name) => dual.view(name).line), Array(8).fill("b"));
  assert.deepEqual(dual.flaws, []);
  assert.ok(Math.max(...dual.gaps()) < 300, `gaps ${dual.gaps()}`);
});

Deno.test("when two devices lose network A the others follow, but not onto a dead spare", async () => {
  await using dual = await startDual({ count: 4 });
  dual.plant.line("unit3", "b").inject({ cut: true });
  await dual.clock.advance(2000);
  dual.plant.line("unit0").inject({ cut: true });
  await dual.clock.advance(10_000);
  assert.deepEqual(dual.names.map((name) => dual.view(name).line), ["b", "a", "a", "a"]);
  dual.plant.line("unit0").heal();
  await dual.clock.advance(2000);
  await dual.order({ action: "switch", line: "a" });
  for (const name of ["unit0", "unit1"]) dual.plant.line(name).inject({ cut: true });
  await dual.clock.advance(500);
  assert.deepEqual(dual.names.map((name) => dual.view(name).line), ["b", "b", "b", "a"]);
  assert.ok((await dual.events()).includes("unit2 switched together b"));
});

Deno.test("the latch holds through a hiccup, gives way to a dead line, and re-arms by time without switching back", async () => {
  await using dual = await startDual({ rearm: "30s" });
  const cut = async (side, ms) => {
    dual.plant.line("unit0", side).inject({ cut: true });
    await dual.clock.advance(ms);
    dual.plant.line("unit0", side).heal();
    await dual.clock.advance(3000);
  };
  await cut("a", 1000);
  await cut("b", 100);
  assert.equal(dual.view().line, "b");
  await cut("b", 1000);
  await cut("a", 1000);
  await dual.clock.advance(30_000);
  const events = ["switched fault b", "switched fault a", "switched fault b", "rearmed time b"];
  assert.deepEqual([await dual.events(), dual.flaws], [events.map((event) => `unit0 ${event}`), []]);
});

Deno.test("with failback a device returns to line A once that has been clean", async () => {
  await using dual = await startDual({ rearm: "5s", failback: true });
  dual.plant.line("unit0").inject({ cut: true });
  await dual.clock.advance(20_000);
  dual.plant.line("unit0").heal();
  await dual.clock.advance(4900);
  assert.equal(dual.view().line, "b");
  await dual.until(() => dual.view().line === "a", 3000);
});

Deno.test("an operator switches, pins and re-arms, and is refused a dead line", async () => {
  await using dual = await startDual();
  assert.deepEqual(await dual.order({ action: "pin", line: "b" }), { outcome: "done" });
  assert.match((await dual.order({ action: "switch", line: "a" })).error, /line B is pinned/);
  dual.plant.line("unit0", "b").inject({ cut: true });
  await dual.clock.advance(3000);
  assert.deepEqual([dual.view().state, dual.view().line, dual.read("unit0.clock").quality], ["down", "b", "stale"]);
  assert.equal((await dual.write("unit0.order", 1)).outcome, "not_sent");
  await dual.order({ action: "unpin" });
  await dual.until(() => dual.view().line === "a" && dual.read("unit0.clock").quality === "good", 200);
  assert.match((await dual.order({ action: "switch", line: "b" })).error, /does not answer well on line B/);
  await dual.order({ action: "rearm" });
  const events = [
    "switched operator b",
    "pinned operator b",
    "unpinned operator b",
    "switched fault a",
    "rearmed operator a",
  ];
  assert.deepEqual(await dual.events(), events.map((event) => `unit0 ${event}`));
  assert.equal((await dual.gateway.journal.entries({ kinds: ["line"], limit: 1 }))[0].user, "kim");
});

for (
  const [name, faults] of Object.entries({ "damaged bytes": { damage: 0.02 }, "noise before frames": { noise: 0.9 } })
) {
  Deno.test(`${name} on line A move the device`, async () => {
    await using dual = await startDual({ kind: "serial" });
    dual.plant.line("unit0").inject(faults, "toHost");
    await dual.until(() => dual.view().line === "b", 2000);
    assert.deepEqual(dual.flaws, []);
  });
}

Deno.test("a write whose line fails under it is unknown, and is not repeated on the other", async () => {
  await using dual = await startDual({ line_mode: "parallel" });
  dual.plant.line("unit0").inject({ cut: true }, "toHost");
  assert.equal((await dual.write("unit0.order", 7)).outcome, "unknown");
  assert.equal((await dual.write("unit0.order", 8)).outcome, "done");
  dual.plant.line("unit0").heal();
  await dual.clock.advance(5000);
  assert.deepEqual(dual.plant.device("unit0").writes.map(({ bytes }) => bytes[1]), [7, 8]);
});

Deno.test("lines that end on one bus never talk at once, and the spare is still probed under a full load", async () => {
  await using dual = await startDual({ kind: "serial", count: 3, same_bus: true, scan: "fastest" });
  const frames = [];
  for (const { name } of dual.gateway.lines()) {
    dual.gateway.monitor(name, ({ direction }) => frames.push({ name, direction }));
  }
  await dual.clock.advance(5000);
  for (const [index, { name, direction }] of frames.entries()) {
    if (index > 0 && direction === "received") assert.deepEqual(frames[index - 1], { name, direction: "sent" });
  }
  const probes = frames.filter(({ name, direction }) => name.endsWith("ttyb") && direction === "sent").length;
  assert.ok(probes >= 12 && probes <= 18, `${probes} probes`);
});
