import assert from "node:assert/strict";
import { startBench } from "../test_bench.ts";

const station = (unit) => ({
  driver: "modbus",
  line: "tcp://127.0.0.1:1502",
  options: { unit },
  template: "station",
  description: `No. ${unit}`,
});
const site = {
  templates: {
    station: {
      tags: {
        level: "holding:0",
        speed: { address: "holding:1", writable: true },
        runs: "coil:0",
        run: { address: "coil:1", writable: true },
      },
      derived: { hours: { running: "runs" } },
    },
  },
  devices: { ps1: station(1), ps10: station(10), works: station(2) },
};
const BOX = { x: 0.5, y: 0.5, w: 0.1, h: 0.1 };
const PUMP = {
  id: "p",
  kind: "pump",
  ...BOX,
  tag: "ps1.runs",
  start: "ps1.run",
  tags: ["derived.ps1.hours", "works.level"],
};
const TITLE = { id: "t", kind: "text", ...BOX, label: "{description} ({device})" };
const SVG = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 40 30"/>';

Deno.test("a picture of symbols", async (t) => {
  await using bench = await startBench({ site });
  const make = async (body) => await bench.ask("POST /api/pictures/import", { body });
  const { id } = (await make({ name: "Station", items: [] })).body;
  const read = async (query = "", of = id) => (await bench.ask(`/api/pictures/${of}${query}`)).body;
  const put = async (body, of = id) =>
    bench.ask(`PUT /api/pictures/${of}`, { body: { revision: (await read("", of)).revision, ...body } });

  await t.step("refuses a symbol that could not work, or that could command another station", async () => {
    for (
      const [change, error] of [
        [{ items: [{ ...PUMP, start: "ps1.runs" }] }, /ps1.runs is not writable/],
        [{ items: [{ ...PUMP, start: "ps1.speed" }] }, /ps1.speed cannot command equipment/],
        [{ items: [{ ...PUMP, stop: "ps1.run" }] }, /needs another one for start/],
        [{ items: [{ ...PUMP, tags: ["ps1.none"] }] }, /no tag ps1.none/],
        [{ items: [{ ...TITLE, kind: "bar", range: [5, 1] }] }, /range must be two numbers, the lower first/],
        [{ items: [{ id: "a", kind: "pipe", points: [[0, 0]] }] }, /2 to 50 points/],
        [{ items: Array.from({ length: 2001 }, (_, at) => ({ ...TITLE, id: `${at}` })) }, /at most 2000/],
        [{ stations: ["ps1", "ps2"] }, /no device ps2/],
        [{ items: [{ ...PUMP, start: "ps10.run" }], stations: ["ps1", "ps10"] }, /this names ps1, ps10/],
        [{ items: [PUMP], stations: ["ps10"] }, /no item names one of the picture's stations/],
      ]
    ) {
      const { status, body } = await put(change);
      assert.deepEqual([status, error.test(body.error)], [400, true], body.error);
    }
  });

  await t.step("shows each station with its own tags, and what they share as it is", async () => {
    await put({ items: [PUMP, TITLE], stations: ["ps1", "ps10"] });
    const { items: [pump, title], tags } = await read("?device=ps10");
    assert.deepEqual(tags.map(({ name }) => name), ["ps10.runs", "ps10.run", "derived.ps10.hours", "works.level"]);
    assert.deepEqual([pump.start, title.label], ["ps10.run", "No. 10 (ps10)"]);
    assert.match((await read("?device=works")).error, /not for the station works/);
    assert.deepEqual((await bench.ask("/api/pictures/sources")).body, {
      [id]: { sources: ["works.level", "device.works"], links: [] },
    });
  });

  await t.step("goes on with another station when the one that it is drawn for is taken out", async () => {
    await put({ stations: ["ps10"] });
    assert.equal((await read("?device=ps10")).items[0].start, "ps10.run");
    await put({ items: [PUMP, TITLE], stations: ["ps1", "ps10"] });
  });

  await t.step("comes back whole from its file, also where the site lacks its tags", async () => {
    await bench.ask(`PUT /api/pictures/${id}/image?revision=${(await read()).revision}`, { body: SVG });
    const file = await read("/export");
    const { body: copy } = await make(file);
    assert.notEqual(copy.id, id);
    assert.deepEqual({ ...await read("/export", copy.id), id }, file);
    const foreign = await make({ ...file, id: "0123456789ab", stations: ["x"], items: [{ ...PUMP, tag: "x.y" }] });
    assert.deepEqual([foreign.status, foreign.body.id], [201, "0123456789ab"]);
    assert.match((await make({ name: "twinline", version: "1.0.0" })).body.error, /not a picture/);
    assert.match((await make({ items: [] })).body.error, /needs the picture's "name"/);
    assert.equal((await make({ ...file, image: btoa("%PDF") })).status, 415);
    const bare = await bench.ask(`DELETE /api/pictures/${copy.id}/image?revision=${copy.revision}`);
    assert.deepEqual([bare.body.image, (await bench.ask(`/api/pictures/${copy.id}/image`)).status], [undefined, 404]);
  });

  await t.step("is the start page until another is", async () => {
    await put({ start: true });
    await put({ start: true }, "0123456789ab");
    await bench.gateway.pictures.restore();
    assert.deepEqual((await bench.ask("/api/pictures")).body.filter(({ start }) => start).map(({ id }) => id), [
      "0123456789ab",
    ]);
  });
});
