import assert from "node:assert/strict";
import { parse } from "csv-parse/sync";
import { waitFor } from "../../../tests/support/wait.ts";
import { startBench } from "../test_bench.ts";

const drive = (unit, rest) => ({
  driver: "modbus",
  options: { unit },
  line: "tcp://127.0.0.1:1502",
  scan: "50ms",
  template: "drive",
  ...rest,
});
const site = {
  timezone: "Asia/Kolkata",
  shifts: { "-주간": "06:00", night: "18:00" },
  templates: {
    drive: { tags: { n: "holding:0", 온도: "holding:1", name: { address: "holding:2", type: "string", length: 4 } } },
  },
  devices: { "-a": drive(1), b: drive(2, { omit: "온도" }) },
  derived: { sum: { counter: "b.n", unit: "=㎥" } },
};

Deno.test("a report gives each local hour's figures and good share, and its CSV holds no formula", async () => {
  await using bench = await startBench({ site });
  const { history, tags } = bench.gateway;
  const date = Temporal.Now.plainDateISO("Asia/Kolkata").subtract({ days: 1 });
  const midnightMs = date.toZonedDateTime("Asia/Kolkata").epochMilliseconds;
  for (const [minute, value, quality] of [[0, 10, 0], [15, 30, 0], [30, 30, 0], [60, 5, 0], [75, 5, 1]]) {
    history.append(tags.find("-a.온도"), midnightMs + minute * 60_000, value, quality);
  }
  const url = `/api/report?tags=-a.온도,derived.sum&from=${date}&to=${date}`;
  const { rows, all } = (await bench.ask(url)).body;
  assert.equal(rows.length, 24);
  assert.deepEqual([...rows.slice(0, 3), all].map(({ cells }) => cells[0]), [
    { min: 10, mean: 25, max: 30, good: 1, state: "complete" },
    { min: 5, mean: 5, max: 5, good: 0.25, state: "incomplete" },
    { min: null, mean: null, max: null, good: 0, state: "incomplete" },
    { min: 5, mean: 21, max: 30, good: 1.25 / 24, state: "incomplete" },
  ]);
  assert.deepEqual(all.cells[1], { total: null, good: 0, state: "incomplete" });

  const bytes = new Uint8Array(await (await bench.fetch(`${url}&by=shift&format=csv`)).arrayBuffer());
  assert.deepEqual([...bytes.slice(0, 3)], [0xef, 0xbb, 0xbf]);
  const [head, first] = parse(new TextDecoder().decode(bytes));
  assert.deepEqual([head[3], head[8]], ["'-a.온도 min", "derived.sum total (=㎥)"]);
  assert.deepEqual(first.slice(0, 3), [`${date} 06:00`, `${date} 18:00`, "'-주간"]);

  await waitFor(async () => (await bench.ask("/api/tags/derived.sum")).body.quality === "good");
  bench.plant.set("b.n", 42);
  await waitFor(async () => (await bench.ask("/api/report?by=day")).body.all.cells[0].total === 42);
});

Deno.test("a report that cannot be made says why, and a template's table has a gap where a tag is omitted", async () => {
  await using bench = await startBench({ site });
  for (
    const [query, error] of Object.entries({
      "by=week": /one of hour, shift, day/,
      "from=2026-02-30": /must be a date/,
      "from=2026-13-01": /must be a date/,
      "from=2026-02-02&to=2026-02-01": /not be later/,
      "from=2026-01-01&to=2026-03-01": /at most 31 days/,
      "tags=b.nothing": /no tag "b.nothing"/,
      "tags=b.name": /is a string/,
      [`tags=${Array.from({ length: 51 }, (_, n) => `a.${n}`)}`]: /at most 50 tags/,
    })
  ) {
    const { status, body } = await bench.ask(`/api/report?${query}`);
    assert.equal(status, 400, query);
    assert.match(body.error, error);
  }
  const scheduled = await bench.gateway.reports.make({ by: "day", tags: ["b.nothing"], keepsUnknown: true });
  assert.partialDeepStrictEqual(scheduled.all.cells, [{ mean: null, state: "incomplete" }]);
  assert.deepEqual((await bench.ask("/api/report?from=2999-01-01&to=2999-01-01")).body.rows, []);
  const { rows } = (await bench.ask("/api/templates/drive?tag_limit=2")).body;
  assert.deepEqual(rows.map(({ cells }) => cells.map((tag) => tag?.name)), [["-a.n", "-a.온도"], ["b.n", undefined]]);
  assert.equal((await bench.ask("/api/templates/pump")).status, 404);
});
