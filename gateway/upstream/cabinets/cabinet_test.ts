import assert from "node:assert/strict";
import { NO_DISK } from "../../../data/disk_health.ts";
import { memoryStore } from "../../../tests/support/memory_store.ts";
import { AlarmBook } from "../../alarms/book.ts";
import { silentLog as log } from "../../base/log.ts";
import { HistoryFeed } from "../../core/tags/history_feed.ts";
import { TagTable } from "../../core/tags/tag_table.ts";
import { seededRandom } from "../../engineering/simulation/random.ts";
import { SimulatedClock } from "../../engineering/simulation/simulated_clock.ts";
import { ALARMS, OUTCOME, REBIRTH, REPLAY, REPLAYED, STATUS } from "../../formats/sparkplug/names.ts";
import { TYPES } from "../../formats/sparkplug/payload.ts";
import { DEVICE_BIRTH_MS, REBIRTH_MS, RemoteCabinet } from "./cabinet.ts";
import { CabinetOrders } from "./cabinet_orders.ts";
import { say } from "./messages.ts";

const json = (name, message) => ({ name, value: JSON.stringify(message) });
const TWINLINE = json(STATUS, { allow: ["write"], devices: [{ name: "plc", state: "up" }] });
const number = (name, value, more) => ({ name, datatype: TYPES.Double, value, ...more });

function bench(config) {
  const [clock, tags] = [new SimulatedClock(), new TagTable()];
  const { journal, history, samples } = memoryStore();
  new HistoryFeed(tags, history).configure({ on: true, utcMs: clock.utc() });
  const book = new AlarmBook({ clock, log, journal, disk: NO_DISK });
  const cabinet = new RemoteCabinet({ name: "cab", maxTags: 100, timeoutMs: 5000, ...config }, {
    clock,
    tags,
    history,
    book,
  });
  let seq = 0;
  const send = (kind, metrics = [], device = kind[0] === "D" ? "plc" : undefined) => {
    if (kind === "NBIRTH") seq = 0;
    cabinet.take({ kind, device }, { timeMs: clock.utc(), seq: kind === "NDEATH" ? undefined : seq++ % 256, metrics });
  };
  const bdSeq = (value) => ({ name: "bdSeq", datatype: TYPES.Int64, value });
  cabinet.listening();
  return {
    clock,
    tags,
    book,
    cabinet,
    samples,
    send,
    lose: () => seq++,
    birth(metrics, { session = 0, node = [] } = {}) {
      send("NBIRTH", [bdSeq(session), ...node]);
      if (metrics) send("DBIRTH", metrics);
    },
    die: (session) => send("NDEATH", [bdSeq(session)]),
    names: () => [...tags.ids()].map((id) => tags.info(id).name),
    read: (tag = "a") => tags.reading(tags.find(`cab.plc.${tag}`)),
    trend: (tag = "a") => samples.get(`cab.plc.${tag}`).map(({ value, quality }) => `${value} ${quality}`),
  };
}

Deno.test("whatever is lost, a value that is good after the next message is the node's present one", async () => {
  for (let seed = 1; seed <= 20; seed++) {
    const { clock, cabinet, send, lose, birth, read } = bench();
    const [random, truth] = [seededRandom(seed), { a: 0, b: 0 }];
    let good = 0;
    for (let step = 1; step < 600; step++) {
      await clock.advance(100);
      if (cabinet.claimRebirth() && random() < 0.8) birth([number("a", truth.a), number("b", truth.b)]);
      const name = random() < 0.5 ? "a" : "b";
      truth[name] = step;
      if (random() < 0.01) lose();
      else send("DDATA", [number(name, step)]);
      send("NDATA");
      for (const name of cabinet.isUp ? ["a", "b"] : []) assert.equal(read(name).value, truth[name], `seed ${seed}`);
      if (cabinet.isUp) good++;
      else if (cabinet.counters.gaps > 0) assert.equal(read().quality, "stale");
    }
    assert.ok(good > 200, `seed ${seed} was up for ${good} steps`);
  }
});

Deno.test("rebirths are asked for at once, and ever more seldom while none comes", async () => {
  const { clock, cabinet, send } = bench();
  const askedMs = [];
  for (let ms = 0; ms < 130_000; ms += 1000) {
    send("DDATA");
    if (cabinet.claimRebirth()) askedMs.push(ms / 1000);
    await clock.advance(1000);
  }
  assert.deepEqual(askedMs, [0, 2, 6, 14, 30, 62, 122]);
});

Deno.test("an unreadable payload is a gap, and an unknown metric asks for a rebirth", async () => {
  const { clock, cabinet, send, birth, read } = bench();
  birth([number("a", 1)]);
  assert.equal(cabinet.claimRebirth(), false);
  send("DDATA", [number("new", 1)]);
  assert.deepEqual([cabinet.claimRebirth(), read().quality], [true, "good"]);
  cabinet.take({ kind: "DDATA", device: "plc" }, undefined);
  assert.deepEqual([cabinet.claimRebirth(), read().reason], [false, say.gap.en]);
  await clock.advance(REBIRTH_MS.least);
  assert.equal(cabinet.claimRebirth(), true);
});

Deno.test("only the death of the present connection counts, and a device that is not born again goes stale", async () => {
  const { clock, cabinet, send, birth, die, read, trend } = bench();
  birth([number("a", 1)], { session: 3 });
  die(2);
  birth([number("a", 1)], { session: 3 });
  await clock.advance(DEVICE_BIRTH_MS);
  cabinet.tick();
  assert.deepEqual(trend(), ["1 good"]);
  birth(undefined, { session: 3 });
  await clock.advance(DEVICE_BIRTH_MS);
  cabinet.tick();
  assert.equal(read().reason, say.deviceUnborn.en);
  send("DBIRTH", [number("a", 2)]);
  send("DDEATH");
  send("DDATA", [number("a", 3)]);
  assert.deepEqual([read().value, read().reason], [2, say.deviceDead.en]);
  die(3);
  assert.equal(read().reason, say.dead.en);
});

Deno.test("a Twinline's device keeps its tags while it is down, and loses them when it leaves the site", async () => {
  const { clock, cabinet, birth, names } = bench();
  birth([number("a", 1)], { node: [TWINLINE] });
  for (const [status, expected] of [[TWINLINE, ["cab.plc.a"]], [json(STATUS, { allow: [], devices: [] }), []]]) {
    birth(undefined, { node: [status] });
    await clock.advance(DEVICE_BIRTH_MS);
    cabinet.tick();
    assert.deepEqual(names(), expected);
  }
});

Deno.test("names are made legal, never collide, and stay with their metrics", () => {
  const { birth, names, read } = bench();
  birth([
    number("a b", 1),
    number("a_b", 2),
    number("x/y", 3),
    number("x.y", 4),
    number("%", 5),
    number("z".repeat(300), 6),
  ]);
  const first = names();
  assert.equal(new Set(first).size, 6);
  assert.ok(first.every((name) => /^[\w.-]{1,140}$/.test(name)));
  assert.deepEqual([read("a_b").value, read("x.y").value], [2, 3]);
  birth([number("x.y", 7), number("a b", 8)]);
  assert.deepEqual(names(), [first[0], first[3]]);
  assert.equal(read(first[3].slice("cab.plc.".length)).value, 7);
});

Deno.test("tags beyond the limit are skipped with a reason, and those that were known stay", () => {
  const { cabinet, birth, names } = bench({ maxTags: 2 });
  birth([number("a", 1), number("b", 1)]);
  birth([number("c", 1), number("a", 1), number("b", 1)]);
  assert.deepEqual(names(), ["cab.plc.a", "cab.plc.b"]);
  assert.match(cabinet.tags.devices.get("plc").skipped.first[0].reason, /raise max_tags/);
});

Deno.test("a value that is doubtful, or does not fit its type, is never good", () => {
  const { birth, read } = bench();
  const quality = (value) => ({ properties: { Quality: { value } } });
  const cases = {
    nan: [number("nan", NaN), "bad"],
    huge: [{ name: "huge", datatype: TYPES.Int64, value: 2n ** 60n }, "bad"],
    wide: [{ name: "wide", datatype: TYPES.UInt8, value: 300 }, "bad"],
    text: [number("text", "1"), "bad"],
    failed: [number("failed", 1, quality(0)), "bad"],
    uncertain: [number("uncertain", 1, quality(64)), "bad"],
    old: [number("old", 1, quality(500)), "stale"],
    past: [number("past", 1, { historical: true }), "bad"],
    sound: [number("sound", 1, quality(192)), "good"],
  };
  birth(Object.values(cases).map(([metric]) => metric));
  for (const [name, [, expected]] of Object.entries(cases)) assert.equal(read(name).quality, expected, name);
});

Deno.test("samples keep their own times, unless the node's clock is wrong, and late ones leave the value alone", async () => {
  const { clock, send, birth, read, trend } = bench();
  birth([number("a", 1)]);
  await clock.advance(10_000);
  const nowMs = clock.utc();
  send("DDATA", [number("a", 3, { timeMs: nowMs - 200 }), number("a", 4, { timeMs: nowMs - 100 })]);
  send("DDATA", [number("a", 2, { timeMs: nowMs - 5000, historical: true })]);
  assert.deepEqual([read().value, Date.parse(read().changed)], [4, nowMs - 100]);
  assert.deepEqual(trend(), ["1 good", "2 good", "3 good", "4 good"]);
  for (const timeMs of [1000, nowMs + 3_600_000]) {
    send("DDATA", [number("a", timeMs, { timeMs })]);
    assert.equal(Date.parse(read().changed), nowMs);
  }
});

Deno.test("samples keep their distances, live and sent again, however the node's clock stands", async () => {
  for (const aheadMs of [0, 1500, -20_000, -90_000]) {
    const { clock, cabinet, samples } = bench();
    let seq = 0;
    const send = (kind, metrics) =>
      cabinet.take({ kind, device: kind[0] === "D" ? "plc" : undefined }, {
        timeMs: clock.utc() + aheadMs,
        seq: seq++,
        metrics,
      });
    const startMs = clock.utc();
    const at = (second, more) => number("a", second, { timeMs: startMs + aheadMs + 1000 * second, ...more });
    send("NBIRTH", []);
    send("DBIRTH", [at(0), number("wild", 0)]);
    for (const second of [3, 6]) {
      await clock.advance(3000);
      send("DDATA", [at(second - 1), at(second), number("wild", second, { timeMs: startMs + 9 * 3_600_000 })]);
    }
    send("DDATA", [2, 3, 4].map((second) => at(second, { historical: true })));
    const times = samples.get("cab.plc.a").map(({ value, timeMs }) => `${value} ${timeMs - startMs}`);
    assert.deepEqual([...new Set(times)].sort(), [0, 2, 3, 4, 5, 6].map((second) => `${second} ${1000 * second}`));
  }
});

Deno.test("a stale mark is replaced only when the backlog is known to be whole", async () => {
  const outage = async ({ lateMs = 0, births = 1, loses = false, properties, backlog = [] } = {}) => {
    const { clock, send, birth, die, lose, trend } = bench();
    const [metrics, node, heardMs] = [[number("a", 1, { properties })], [TWINLINE], clock.utc()];
    birth(metrics, { node });
    await clock.advance(15_000);
    die(0);
    await clock.advance(45_000);
    birth(metrics, { node, session: 1 });
    send("DDATA", backlog.map((more) => number("a", 1, { historical: true, timeMs: heardMs + 1000, ...more })));
    if (loses) lose();
    send("NDATA", [json(REPLAYED, { sinceMs: heardMs + lateMs, births })]);
    await clock.advance(1);
    return trend().includes("1 stale");
  };
  assert.equal(await outage(), false);
  assert.equal(await outage({ lateMs: 5000 }), true);
  assert.equal(await outage({ births: 2 }), true);
  assert.equal(await outage({ loses: true }), true);
  assert.equal(await outage({ properties: { history: { value: false } } }), true);
  assert.equal(await outage({ backlog: [{ value: null }] }), true);
});

Deno.test("after a gap a Twinline is asked for what was missed, and only a replay heard whole mends it", async () => {
  const { clock, cabinet, send, birth, lose, trend } = bench();
  const [metrics, node, heardMs] = [[number("a", 1)], [TWINLINE], clock.utc()];
  const asked = () => Object.fromEntries(cabinet.rebirthRequest().map(({ name, value }) => [name, value]));
  birth(metrics, { node });
  assert.deepEqual(asked(), { [REBIRTH]: true });
  await clock.advance(1000);
  lose();
  send("DDATA", metrics);
  const { sinceMs } = JSON.parse(asked()[REPLAY]);
  assert.equal(sinceMs, heardMs - 5000);
  await clock.advance(1000);
  birth(metrics, { node });
  for (const [births, isStale] of [[2, true], [1, false]]) {
    send("NDATA", [json(REPLAYED, { sinceMs, births })]);
    await clock.advance(1);
    assert.equal(trend().includes("1 stale"), isStale);
  }
  assert.deepEqual(asked(), { [REBIRTH]: true });
  cabinet.deaf("no broker");
  assert.ok(asked()[REPLAY]);
  await clock.advance(3_600_000);
  assert.deepEqual(asked(), { [REBIRTH]: true });
});

Deno.test("an order with no outcome is unknown, and is sent once", async () => {
  const { clock, tags, cabinet, send, birth, die } = bench();
  birth([number("a", 1)], { node: [TWINLINE] });
  const sent = [];
  const link = { guard() {}, command: (_, [{ value }]) => sent.push(JSON.parse(value)) };
  const write = () =>
    new CabinetOrders(cabinet, { clock, link, veto() {} }).prepareWrite(tags.info(0), { value: 2, user: "kim" }).send();
  assert.equal((await clock.settle(write())).outcome, "unknown");
  const second = write();
  send("NDATA", [json(OUTCOME, { id: sent[0].id, outcome: "done" })]);
  send("NDATA", [json(OUTCOME, { id: sent[1].id, outcome: "refused", error: "no" })]);
  assert.deepEqual(await second, { outcome: "refused", error: "no" });
  die(0);
  assert.equal((await write()).outcome, "not_sent");
  assert.equal(sent.length, 2);
});

Deno.test("alarms follow the cabinet's, through its absence too, and nonsense is passed over", () => {
  const { book, send, birth, die } = bench();
  const alarm = (source, more) => ({ source, kind: "high", active: true, time: "2026-01-01T00:00:00.000Z", ...more });
  const states = () => Object.fromEntries(book.list().map(({ source, state }) => [source, state]));
  birth([], { node: [TWINLINE, json(ALARMS, { all: true, alarms: [alarm("a"), alarm("b"), alarm("c"), null, 7] })] });
  send("NDATA", [json(ALARMS, { alarms: [alarm("a", { acknowledged: true, user: "lee" })] }), {
    name: ALARMS,
    value: "{",
  }]);
  die(0);
  assert.deepEqual(states(), { "cab.a": "acknowledged", "cab.b": "unacknowledged", "cab.c": "unacknowledged" });
  assert.equal(book.get("cab.a:high").user, "cab:lee");
  const alarms = [
    alarm("a", { time: "2026-01-01T00:05:00.000Z" }),
    alarm("c", { state: "shelved", acknowledged: true }),
    alarm("d", { active: false }),
  ];
  birth([], { session: 1, node: [TWINLINE, json(ALARMS, { all: true, alarms })] });
  assert.deepEqual(states(), { "cab.a": "unacknowledged", "cab.d": "returned" });
});
