import assert from "node:assert/strict";
import { startPlant } from "../../tests/support/plant.ts";
import { eventsOf, startBench } from "./test_bench.ts";

const SITE = `
site: works
devices:
  bus: { driver: modbus, line: "serial:///dev/ttyUSB0", tags: { x: { address: "holding:0", writable: true, max: 9 } } }
  lan: { driver: modbus, line: "tcp://127.0.0.1:1502", tags: { x: { address: "holding:0" } } }
  old: { driver: goldsec, line: "serial:///dev/ttyUSB1", tags: { x: { address: "X0016" } } }
derived: { twice: 2 * lan.x, ratio: 1 / (bus.x - bus.x) }
`;

Deno.test("no English sentence is left of a running gateway's reasons", async () => {
  await using works = await startPlant(SITE);
  const { gateway, plant, settle, until } = works;
  const read = (name) => gateway.tags.reading(gateway.tags.find(name));
  const refused = async (tag, value) => (await settle(gateway.write({ tag, value, user: "kim" }))).errorKo;
  const reasons = [read("bus.x").reasonKo, ...gateway.devices()[2].commands.map(({ descriptionKo }) => descriptionKo)];
  await until(() => read("bus.x").quality === "good" && read("lan.x").quality === "good", 10_000);
  reasons.push(read("derived.ratio").reasonKo, await refused("bus.x", -1));
  reasons.push(await refused("bus.x", 10), await refused("bus.x", 1.5), await refused("lan.x", 1));
  await Promise.all([plant.line("bus").unplug(), plant.line("lan").unplug()]);
  await until(() => gateway.devices().slice(0, 2).every(({ state }) => state === "down"), 30_000);
  reasons.push(read("bus.x").reasonKo, read("lan.x").reasonKo, read("derived.twice").reasonKo);
  await gateway.maintenance.switchReadOnly(true, "kim");
  reasons.push(await refused("bus.x", 1));
  for (const reason of reasons) {
    assert.match(reason, /[가-힣]/);
    assert.doesNotMatch(reason, /[a-z]{2} [a-z]{2}/);
  }
});

Deno.test("the gateway's words reach a client with their Korean and their code", async () => {
  await using bench = await startBench();
  const answer = async (request, options) => await (await bench.fetch(request, options)).json();
  const events = eventsOf(await bench.fetch("/api/stream?tags=dead.flow"));
  const [streamed] = (await events.next()).value.tags;
  await events.return();
  const write = await answer("PUT /api/tags/plc.setpoint", { body: { value: 101 } });
  for (
    const [record, key] of [
      [streamed, "reason"],
      [await answer("/api/tags/dead.flow"), "reason"],
      [write, "error"],
      [await answer("POST /api/redundancy/switchover"), "error"],
      [await answer("POST /api/backups"), "error"],
      [await answer("/api/pictures/none"), "error"],
      [await answer("DELETE /api/maintenance/device/none"), "error"],
      [await answer("DELETE /api/register/board/none"), "error"],
      [await answer("/api/report?tags=none"), "error"],
    ]
  ) {
    assert.match(record[`${key}Ko`] ?? "", /[가-힣]/, record[key]);
    assert.match(record[`${key}Code`], /^\w+\.\w+$/);
  }
});

Deno.test("a tag of the gateway's own is found by its Korean description", async () => {
  await using bench = await startBench();
  const found = await (await bench.fetch(`/api/tags?q=${encodeURIComponent("미확인 경보")}`)).json();
  assert.deepEqual(found.map(({ description }) => description), ["Unacknowledged alarms"]);
  assert.match(found[0].descriptionKo, /미확인 경보/);
});
