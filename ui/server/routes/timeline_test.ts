import assert from "node:assert/strict";
import { waitFor } from "../../../tests/support/wait.ts";
import { startBench } from "../test_bench.ts";

const SITE = `
site: bench
devices:
  plc:
    driver: modbus
    line: tcp://127.0.0.1:1502
    tags:
      mode: { address: "holding:0", writable: true, description: Duty pump, states: { 0: Manual, 1: Auto } }
`;
const LEAK = { source: "gas.sensor1", kind: "state", priority: "critical", message: "Gas leak at the tank farm" };
const ID = "gas.sensor1:state";

Deno.test("occurrences, comments and the timeline", async (t) => {
  await using bench = await startBench({ site: SITE, roles: ["operator"] });
  const { alarms } = bench.gateway;
  const gas = alarms.owner("test");
  const as = await bench.signIn("operator");
  const post = (path, body) => bench.ask(`POST /api/${path}`, { as, body });
  const found = async (query) =>
    (await bench.ask(`/api/timeline?${query}`)).body.map(({ kind, data }) => data.comment ?? data.action ?? kind);
  async function occurAgain() {
    const { time } = alarms.get(ID);
    await waitFor(() => Date.now() > Date.parse(time));
    gas.set([]);
    gas.set([LEAK]);
    return time;
  }

  await t.step("an acknowledgement of an earlier occurrence changes nothing, and its comment is kept", async () => {
    gas.set([LEAK]);
    const time = await occurAgain();
    const one = await post(`alarms/${ID}/ack`, { time, comment: "first" });
    assert.deepEqual([one.status, /occurred again/.test(one.body.error)], [409, true]);
    assert.deepEqual((await post("alarms/ack", { ids: [ID], times: [time] })).body, { changed: 0, later: [ID] });
    assert.equal((await post("alarms/ack", { ids: [ID], times: [] })).status, 400);
    assert.partialDeepStrictEqual(alarms.get(ID), {
      acknowledged: false,
      note: { user: "operator", comment: "first" },
    });
    assert.equal((await post(`alarms/${ID}/ack`, { time: alarms.get(ID).time })).body.acknowledged, true);
  });

  await t.step("a comment that comes second, and a note at any time, are in the alarm's history", async () => {
    assert.deepEqual((await post("alarms/ack", { ids: [ID], comment: "second" })).body, { changed: 0 });
    gas.set([]);
    assert.equal((await post(`alarms/${ID}/note`, { comment: "valve V-3 closed" })).body.state, "normal");
    assert.equal((await post(`alarms/${ID}/note`, { comment: " " })).status, 400);
    const { body } = await bench.ask(`/api/alarms/history?alarm=${ID}&event=noted`);
    assert.deepEqual(body.map(({ comment }) => comment), ["valve V-3 closed", "second", "first"]);
    await waitFor(() => new Date().toISOString() > alarms.get(ID).note.time);
    gas.set([LEAK]);
    assert.equal(alarms.get(ID).note, undefined);
  });

  await t.step(
    "the timeline holds alarms, notes and writes, and finds what is shown by words in any order",
    async () => {
      await bench.ask("PUT /api/tags/plc.mode", { as, body: { value: 1 } });
      assert.equal((await post("notes", { comment: "night shift: watch the tank" })).status, 201);
      assert.deepEqual(await found("limit=4"), ["night shift: watch the tank", "write", "write", "raised"]);
      assert.deepEqual(await found("q=closed+FARM+operator"), ["valve V-3 closed"]);
      assert.deepEqual(await found("q=auto+duty"), ["write", "write"]);
      assert.deepEqual(await found("q=raisedMs"), []);
      assert.deepEqual(await found("q=쓰기+완료+plc&synonyms=쓰기=write+완료=done"), ["write"]);
      assert.deepEqual(await found("q=메모+night&synonyms=메모=note"), ["night shift: watch the tank"]);
      assert.deepEqual(await found("event=acknowledged&priority=critical"), ["acknowledged"]);
      assert.equal((await bench.ask(`/api/timeline?q=${"x".repeat(501)}`)).status, 400);
    },
  );

  await t.step("a cursor spares the search of what was searched before", async () => {
    alarms.owner("flood").set(
      Array.from({ length: 200 }, (_, at) => ({ ...LEAK, source: `door.${at}`, message: "Open" })),
    );
    await alarms.queue.flush();
    const after = (await bench.ask("/api/timeline?q=tank")).headers.get("x-cursor");
    await post("notes", { comment: "tank is fine" });
    assert.deepEqual(await found(`q=tank&after=${after}`), ["tank is fine"]);
  });
});
