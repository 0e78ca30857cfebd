import assert from "node:assert/strict";
import { boardsOf } from "../../../tests/support/relays.ts";
import { waitFor } from "../../../tests/support/wait.ts";
import { startBench } from "../test_bench.ts";

const site = { devices: boardsOf(1, { scan: "100ms" }) };

Deno.test("cabinets, boards and relays are added, searched, sorted and removed", async () => {
  await using bench = await startBench({ site });
  const put = (path, body) => bench.ask(`PUT /api/register/${path}`, { body });
  const ids = async (query) => (await bench.ask(`/api/relays?${query}`)).body.map(({ id }) => id);
  await put("cabinet/창고", { name: "Old store", rated_age: "5y", place: 1 });
  await put("board/rail", { cabinet: "창고", fitted: "2001-01-01" });
  await put("relay/rail.relay2", { name: "K10", switches: "Feed valve" });
  await put("relay/rail.relay5", { name: "K9", rated_age: "99y" });
  assert.deepEqual((await bench.ask("/api/cabinets")).body.map(({ id, counts }) => [id, counts.due]), [["창고", 1], [
    "cab",
    0,
  ]]);
  assert.deepEqual(await ids("q=VALVE+store"), ["rail.relay2"]);
  assert.deepEqual(await ids("sort=name&limit=3"), ["rail.relay5", "rail.relay2", "b1.relay1"]);
  assert.deepEqual(await ids("due=0"), ["rail.relay2"]);
  assert.deepEqual(await ids("due=36500&sort=due&order=desc"), ["rail.relay5", "rail.relay2"]);
  assert.equal((await bench.ask("DELETE /api/register/cabinet/창고")).status, 409);
  await bench.ask("DELETE /api/register/board/rail");
  await bench.ask("DELETE /api/register/cabinet/창고");
  assert.deepEqual((await bench.ask("/api/cabinets")).body.map(({ id }) => id), ["cab"]);
  assert.deepEqual((await bench.ask("/api/alarms")).body.filter(({ active }) => active), []);
});

Deno.test("a repair acknowledges its fault, and stands in the position's history", async () => {
  await using bench = await startBench({ site });
  bench.plant.relay("b1.relay3").inject({ fuse: "blown" });
  await waitFor(async () => (await bench.ask("/api/relays/b1.relay3")).body.faults.length > 0);
  const { body } = await bench.ask("POST /api/relays/b1.relay3/repair", { body: { kind: "fuse", note: "2 A" } });
  assert.partialDeepStrictEqual(body.faults, [{ kind: "fuse", active: true, acknowledged: true }]);
  assert.partialDeepStrictEqual((await bench.ask("/api/relays/b1.relay3/history")).body, [
    { event: "repaired", kind: "fuse", note: "2 A" },
    { event: "acknowledged" },
    { event: "raised" },
  ]);
});

Deno.test("a bad request says what is wrong, and changes nothing", async () => {
  await using bench = await startBench({ site });
  const before = (await bench.ask("/api/register")).body;
  const cases = [
    ["/api/relays/b1.relay17", undefined, 404, /no relay "b1.relay17"/],
    ["/api/cabinets/x", undefined, 404, /no cabinet/],
    ["POST /api/relays/b1.relay1/replace", {}, 400, /needs "replacements": 0/],
    ["POST /api/relays/b1.relay1/replace", { replacements: 3 }, 409, /recorded meanwhile/],
    ["POST /api/relays/b1.relay1/repair", { kind: "wire" }, 400, /fuse, coil, contact/],
    ["PUT /api/register/relay/b1.relay1", { nmae: "K1" }, 400, /did you mean name/],
    ["PUT /api/register/relay/b1.relay1", { name: ["K1"] }, 400, /single value/],
    ["PUT /api/register/relay/b1.relay1", { name: "K1", fitted: "2023-02-30" }, 400, /not a date/],
    ["PUT /api/register/board/a.b", {}, 400, /only letters/],
    ["POST /api/register", "", 400, /nothing was imported/],
  ];
  for (const [request, body, status, words] of cases) {
    const answer = await bench.ask(request, { body });
    assert.equal(answer.status, status, request);
    assert.match(answer.body.error, words);
  }
  assert.equal((await bench.ask("/api/register")).body, before);
});
