import assert from "node:assert/strict";
import { parse } from "csv-parse/sync";
import { eventsOf, startBench } from "../test_bench.ts";

const SITE = "site: bench\ntimezone: Asia/Seoul\nhistory: false";
const fuse = (relay) => ({ source: `반.relay${relay}`, kind: "fuse", priority: "high", message: "=1+1" });
const ID = "반.relay1:fuse";

Deno.test("the alarm routes", async (t) => {
  await using bench = await startBench({ site: SITE, roles: ["operator"] });
  const relays = bench.gateway.alarms.owner("test");
  const as = await bench.signIn("operator");
  const get = async (path) => (await bench.ask(`/api/alarms${path}`)).body;
  const post = (path, body = {}) => bench.ask(`POST /api/alarms/${path}`, { as, body });

  await t.step("an acknowledgement is in the journal when it is answered", async () => {
    relays.set([fuse(1), fuse(2)]);
    const { body } = await post(`${ID}/ack`, { comment: "@kim" });
    assert.deepEqual([body.state, body.active, body.acknowledged, body.user], ["acknowledged", true, true, "operator"]);
    assert.equal((await bench.gateway.journal.state("alarm"))[0].data.comment, "@kim");
    relays.set([]);
    assert.deepEqual((await get("")).map(({ source, active }) => [source, active]), [["반.relay2", false]]);
  });

  await t.step("a bad request changes nothing", async () => {
    const { cursor } = bench.gateway.alarms;
    const requests = [
      [404, "none/ack"],
      [404, "ack", { ids: ["반.relay2:fuse", "none"] }],
      [400, "ack", { ids: "all" }],
      [400, `${ID}/ack`, { comment: "x".repeat(501) }],
      [400, `${ID}/shelve`],
      [400, `${ID}/shelve`, { for: "2d" }],
    ];
    for (const [status, ...request] of requests) assert.equal((await post(...request)).status, status, request[0]);
    assert.equal(bench.gateway.alarms.cursor, cursor);
  });

  await t.step("an operator shelves, and cannot undo what an engineer took out of service", async () => {
    relays.set([fuse(1)]);
    await post(`${ID}/shelve`, { for: "30m" });
    assert.deepEqual([(await get("?source=반.relay1")).length, (await get("?state=shelved")).length], [0, 1]);
    await bench.ask(`POST /api/alarms/${ID}/out-of-service`);
    assert.equal((await post(`${ID}/shelve`, { for: "1s" })).status, 409);
    assert.equal((await post("restore", { ids: [ID] })).status, 403);
    assert.equal((await bench.ask(`POST /api/alarms/${ID}/restore`)).body.state, "unacknowledged");
  });

  await t.step("the history is searched, paged, counted and exported with no formula", async () => {
    const events = async (query) => (await get(`/history?${query}`)).map(({ event }) => event).join();
    assert.equal(await events("q=@KIM"), "acknowledged");
    assert.equal(await events("q=raisedMs"), "");
    assert.equal(await events("source=반.relay2"), "returned,raised");
    const [newest] = await get("/history?limit=1");
    assert.equal(await events(`before=${newest.id}&limit=2`), "out_of_service,shelved");
    const { total, alarms } = await get("/frequent");
    assert.deepEqual([total, ...alarms.map(({ id, count }) => `${id} ${count}`)], [3, `${ID} 2`, "반.relay2:fuse 1"]);
    const [row] = parse(await get("/history?format=csv&event=acknowledged"), { columns: true, bom: true });
    assert.deepEqual([row.source, row.message, row.comment], ["반.relay1", "'=1+1", "'@kim"]);
  });

  await t.step("a flood reaches the stream and the journal whole, and a cursor spares a second copy", async () => {
    const events = eventsOf(await bench.fetch("/api/stream?tags=&alarms="));
    assert.equal((await events.next()).value.alarms.whole, true);
    relays.set(Array.from({ length: 10_001 }, (_, index) => fuse(index + 1)));
    const { changed, cursor } = (await firstWithAlarms(events)).alarms;
    assert.equal(changed.length, 10_000);
    assert.deepEqual(await get(`/changes?since=${cursor}`), { cursor, whole: false, changed: [] });
    assert.deepEqual((await post("ack", { ids: changed.map(({ id }) => id) })).body, { changed: 10_000 });
    assert.equal((await get("/frequent")).total, 10_003);
  });
});

async function firstWithAlarms(events) {
  for await (const event of events) if (event.alarms) return event;
}
