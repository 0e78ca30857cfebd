import assert from "node:assert/strict";
import { NOT_READ } from "../../gateway/core/tags/tag_table.ts";
import { READS, SHARES, sharingRing } from "./sharing_ring.ts";

const NO_REPLY = { code: "line.noReply", en: "no reply", ko: "응답 없음" };
const LEVEL = "far.res.level";
const many = (count, valueAt) =>
  Object.fromEntries(Array.from({ length: count }, (_, at) => [`res.t${at}`, valueAt(at)]));

Deno.test("a tag comes with what describes it, the time of its last read by the reader's clock, and its reason", async () => {
  const { clock, sharer, reader } = await sharingRing();
  sharer.offsetMs = 3_600_000;
  const shown = { unit: "m", description: "Level", descriptionKo: "수위", range: [0, 5], states: { 2: "Trip" } };
  sharer.set({ "res.mode": 2 }, { ...shown, type: "int16", scale: 0.01, writable: true });
  sharer.set({ "res.run": true, "res.batch": "배치 7", "other.secret": 1 });
  const id = sharer.table.find("res.mode");
  const readMs = clock.utc() - 700;
  sharer.table.setFreshness(id, { readUtcMs: readMs + sharer.offsetMs });
  await reader.shows("far.res.mode", 2);
  const info = reader.table.info(reader.table.find("far.res.mode"));
  assert.deepEqual(info, { ...info, ...shown, type: "int16", decimals: 2, device: "far", group: "res" });
  assert.ok(Math.abs(Date.parse(reader.read("far.res.mode").time) - readMs) < 5);
  assert.deepEqual(
    reader.gateway.tagIds("far").map((id) => reader.table.reading(id)).map(({ name, value }) => [name, value]),
    [[LEVEL, 1], ["far.res.mode", 2], ["far.res.run", true], ["far.res.batch", "배치 7"]],
  );
  const write = await reader.gateway.write({ tag: "far.res.mode", value: 1, user: "kim" });
  assert.deepEqual([write.objection, info.writable], ["not_writable", undefined]);

  for (const [spoil, value, quality] of [["setStale", 2, "stale"], ["setBad", null, "bad"]]) {
    sharer.table[spoil](id, NO_REPLY);
    sharer.table.commit(clock.utc());
    await reader.shows("far.res.mode", value, quality);
    const { reasonCode: code, reason: en, reasonKo: ko } = reader.read("far.res.mode");
    assert.deepEqual({ code, en, ko }, NO_REPLY);
  }
});

Deno.test("derived tags are shared, and read in expressions and history, but what came by the ring goes no further", async () => {
  const { clock, sharer, reader, nodes } = await sharingRing({
    sites: [
      { ...SHARES, devices: { back: { driver: "ring", options: { station: "s1" } } } },
      { ...READS, share: ["far.*", "derived.*"], derived: { twice: "far.res.level * 2" } },
    ],
  });
  sharer.set({ "res.level": 4 });
  await sharer.shows("back.derived.twice", 8);
  assert.deepEqual(nodes.map(({ gateway }) => gateway.devices()[0].tags.total), [1, 1]);
  await clock.advance(1000);
  assert.deepEqual(reader.gateway.ring.view().stations.map(({ shares }) => shares), [1, 1]);
  await reader.gateway.close();
  assert.deepEqual(
    reader.store.samples.get(LEVEL).map(({ value, quality }) => `${value} ${quality}`),
    ["1 good", "4 good", "4 stale"],
  );
});

Deno.test("no parcel is sent unless a tag is both shared and read, and none to a station that does not read", async () => {
  for (const sites of [[{}, READS], [SHARES, {}]]) {
    const { ring } = await sharingRing({ sites });
    assert.deepEqual(ring.parcels, []);
  }
  const { ring, clock, reader } = await sharingRing();
  assert.deepEqual([...new Set(ring.parcels.map(({ to }) => to))].sort(), [0, 1]);
  await reader.apply({});
  assert.equal(reader.read(LEVEL), undefined);
  await clock.advance(3000);
  assert.ok(ring.parcels.at(-1).atMs < clock.now() - 500);
});

Deno.test("a changed share restarts no station, and puts no value under another name or unit", async () => {
  const { ring, clock, sharer, reader } = await sharingRing();
  const values = { "res.level": 1, "a.x": 2, "b.x": 3, "b.y": 4 };
  sharer.set(values);
  reader.table.subscribe((ids) => {
    for (const { name, value } of [...ids].map((id) => reader.table.reading(id))) {
      if (name.startsWith("far.") && value !== null) assert.equal(value, values[name.slice(4)]);
    }
  });
  ring.carryParcel = (bytes, hop) => clock.after(ring.random() * 300, () => ring.carry(bytes, hop));
  const claimed = ring.count("claimed");
  for (const share of [["b.*"], ["a.*", "b.y"], ["res.*", "b.*"], ["b.y"]]) {
    await sharer.apply({ share });
    await clock.advance(600 * ring.random());
  }
  await reader.shows("far.b.y", 4);
  await clock.until(() => reader.gateway.tagIds("far").length === 1);
  assert.deepEqual([sharer.stations, ring.count("claimed")], [1, claimed]);

  const id = sharer.table.find("b.y");
  const unitThere = () => reader.table.info(reader.table.find("far.b.y")).unit;
  sharer.table.describe(id, { ...sharer.table.info(id), unit: "mm" });
  await clock.until(() => unitThere() === "mm");
  assert.equal(reader.read("far.b.y").reasonCode, NOT_READ.code);
  await reader.shows("far.b.y", 4);
});

Deno.test("the most tags, the longest texts and the longest reasons keep to one packet, and to the rate", async () => {
  const { ring, clock, sharer, reader } = await sharingRing();
  await clock.advance(5000);
  sharer.set({ "res.long": "가".repeat(171), "res.text": "가".repeat(170) });
  sharer.table.setStale(sharer.table.find("res.text"), {
    code: "c".repeat(99),
    en: '"'.repeat(999),
    ko: "힣".repeat(999),
  });
  sharer.set(many(1000, () => 0), { description: "A long description, ".repeat(20) });
  await reader.shows("far.res.t996", 0);
  assert.equal(reader.gateway.tagIds("far").length, 1000);
  assert.match(sharer.warnings.join(), /1000 tags are shared, and 3 left out/);
  assert.match(reader.read("far.res.long").reason, /longer than the 512 bytes/);
  assert.deepEqual([reader.read("far.res.text").value, reader.read("far.res.text").quality], [
    "가".repeat(170),
    "stale",
  ]);

  const [quiet, sinceMs] = [reader.watch(LEVEL), clock.now()];
  let last;
  for (let scan = 0; scan < 200; scan++) {
    sharer.set(last = many(997, () => ring.random()));
    await clock.advance(20);
  }
  await reader.shows("far.res.t996", last["res.t996"]);
  assert.deepEqual(quiet, [], "a tag that does not change is still confirmed");
  assert.ok(ring.parcels.every(({ bytes }) => bytes.length <= 1452));
  const sent = ring.parcels.filter(({ from, atMs }) => from === 0 && atMs >= sinceMs && atMs < sinceMs + 4000);
  assert.ok(sent.length <= 4 * 400, `${sent.length} datagrams`);
});

Deno.test("after a restart the reader has its tags as not read, until they come or stale_after has passed", async () => {
  const { clock, sharer, reader } = await sharingRing();
  await clock.advance(2500);
  sharer.kill();
  reader.kill();
  await reader.start(READS);
  await clock.advance(2900);
  assert.deepEqual([reader.read(LEVEL).quality, reader.read(LEVEL).reasonCode], ["bad", NOT_READ.code]);
  await clock.advance(200);
  assert.match(reader.read(LEVEL).reason, /station s0 is not heard/);
  await sharer.start(SHARES);
  sharer.set({ "res.level": 7 });
  await reader.shows(LEVEL, 7);
});

Deno.test("a tag that a restarted station has yet to read is not told as lost", async () => {
  const { clock, sharer, reader } = await sharingRing();
  await reader.shows("far.res.level", 1);
  const seen = reader.watch("far.res.level");
  sharer.kill();
  const starting = sharer.start(SHARES);
  sharer.table.add({ name: "res.level", device: "res", type: "float64" }, clock.utc());
  await starting;
  await clock.advance(2000);
  sharer.set({ "res.level": 2 });
  await reader.shows("far.res.level", 2);
  assert.deepEqual(seen.map(({ value }) => value), [2]);
});
