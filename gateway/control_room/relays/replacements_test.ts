import assert from "node:assert/strict";
import { boardsOf, modbusRail, startCabinets } from "../../../tests/support/relays.ts";

const ID = "b1.relay7";

/** Relay 7 is past its rating. */
async function start(options) {
  const devices = boardsOf(2, { options, scan: "100ms", timeout: "200ms" });
  const rig = await startCabinets({ devices }, { prepare: (plant) => plant.set(`${ID}.count`, 1200) });
  await rig.put("board", "b1", { rated_operations: 1000, model: "MY4N" });
  assert.deepEqual(rig.active(), [`${ID}:replace`]);
  return rig;
}

async function assertReplacedOnce(rig, { where, operations = 1200 }) {
  await rig.clock.advance(15_000);
  assert.deepEqual((await rig.replacements(ID)).map((event) => [event.where, event.operations]), [[where, operations]]);
  assert.deepEqual([rig.count(ID), rig.plant.get(`${ID}.count`), rig.plant.get(`${ID}.replaced`)], [0, 0, false]);
  assert.partialDeepStrictEqual(rig.relays.relay(ID), {
    replaced: { resetOwed: false },
    entry: { fitted: "2026-01-01" },
    rated: { model: "MY4N" },
  });
  assert.deepEqual((await rig.replacements(ID)).map(({ model }) => model), ["MY4N"]);
  assert.deepEqual(rig.active(), []);
  assert.equal(rig.gateway.alarms.get(`${ID}:replace`).state, "normal");
}

const REPORTS = { page: (rig) => rig.replace(ID), cabinet: (rig) => rig.plant.relay(ID).replace() };

for (const [where, report] of Object.entries(REPORTS)) {
  for (const [way, options] of Object.entries({ directly: {}, "through a master": { via: 100 } })) {
    Deno.test(`a replacement at the ${where} is recorded once though two resets are lost, ${way}`, async () => {
      await using rig = await start(options);
      rig.resets.lose = 2;
      rig.plant.relay(ID).operate(5);
      await report(rig);
      await assertReplacedOnce(rig, { where, operations: 1205 });
      assert.equal(rig.resets.sent, 3);
    });
  }

  Deno.test(`a reset whose reply alone is lost is not sent again, at the ${where}`, async () => {
    await using rig = await start();
    const line = rig.plant.line("b1");
    rig.resets.onSent = () => {
      line.inject({ cut: true }, "toHost");
      rig.clock.after(100, () => line.heal());
    };
    await report(rig);
    await assertReplacedOnce(rig, { where });
    assert.equal(rig.resets.sent, 1);
    assert.ok(rig.facts.some(({ data }) => data.outcome === "unknown"));
  });

  Deno.test(`a kill at any moment of a replacement at the ${where} leaves one record`, async () => {
    for (const afterMs of [0, 80, 160, 240, 320, 500, 800, 1200]) {
      await using rig = await start();
      rig.resets.lose = 1;
      await report(rig);
      await rig.clock.advance(afterMs);
      await rig.kill();
      await rig.start();
      await assertReplacedOnce(rig, { where });
    }
  });

  Deno.test(`one job that is reported at the ${where} and then on the other side is one replacement`, async () => {
    await using rig = await start();
    await report(rig);
    await rig.clock.advance(20_000);
    await REPORTS[where === "page" ? "cabinet" : "page"](rig);
    await assertReplacedOnce(rig, { where });
  });
}

Deno.test("a request that is sent twice records one replacement", async () => {
  await using rig = await start();
  const send = () => rig.relays.replace(ID, { user: "kim", replacements: 0 });
  assert.deepEqual(await rig.clock.settle(Promise.all([send(), send()])), ["recorded", "repeat"]);
  await assertReplacedOnce(rig, { where: "page" });
});

Deno.test("a replacement in a cabinet with no power counts at once, and reaches the board when it is back", async () => {
  await using rig = await start();
  rig.plant.device("b1").powered = false;
  await rig.clock.advance(3000);
  await rig.replace(ID);
  assert.equal(rig.count(ID), 0);
  await rig.clock.advance(40_000);
  assert.equal(rig.resets.sent, 0);
  rig.plant.device("b1").powered = true;
  await assertReplacedOnce(rig, { where: "page" });
});

Deno.test("with a full disk the board keeps its mark until the replacement can be stored", async () => {
  await using rig = await start();
  rig.diskFull = true;
  await assert.rejects(rig.replace(ID), /could not be stored: the disk is full/);
  rig.plant.relay(ID).replace();
  await rig.clock.advance(5000);
  assert.deepEqual([rig.resets.sent, rig.count(ID)], [0, 1200]);
  rig.diskFull = false;
  await assertReplacedOnce(rig, { where: "cabinet" });
});

Deno.test("each relay of a position has its own line in the history, and its neighbours keep their counts", async () => {
  const ids = [1, 2, 3].map((number) => `b1.relay${number}`);
  await using rig = await startCabinets({ devices: boardsOf(1, { scan: "100ms" }) }, {
    prepare: (plant) => ids.forEach((id) => plant.relay(id).operate(40)),
  });
  for (const id of ids.slice(0, 2)) rig.plant.relay(id).replace();
  await rig.clock.advance(5000);
  rig.plant.relay(ids[0]).operate(9);
  await rig.replace(ids[0], { model: "MY4N", note: "hums" });
  await rig.clock.advance(15_000);
  assert.deepEqual(ids.map(rig.count), [0, 0, 40]);
  assert.partialDeepStrictEqual(await rig.replacements(ids[0]), [
    { where: "page", user: "kim", operations: 9, note: "hums" },
    { where: "cabinet", operations: 40 },
  ]);
  assert.equal(rig.relays.relay(ids[0]).entry.model, "MY4N");
});

Deno.test("a bound bit records one replacement for each time that it rises, across a restart too", async () => {
  const site = modbusRail();
  site.devices.io.tags.changed = { address: "discrete:40" };
  site.relays.boards.rail.relays = { 1: { replaced: "io.changed" } };
  await using rig = await startCabinets(site);
  for (const [level, count] of [[true, 1], [false, 1], [true, 2]]) {
    rig.plant.set("io.changed", level);
    await rig.clock.advance(1000);
    await rig.kill();
    await rig.start();
    assert.equal((await rig.replacements("rail.relay1")).length, count);
  }
});
