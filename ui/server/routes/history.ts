import type { Sample } from "../../../data/store.ts";
import { slices } from "../../../gateway/base/turns.ts";
import { CSV_START, csvHeaders, csvRow, localTimes } from "../csv.ts";
import { flag, FORMAT, integer, required } from "../parameters.ts";
import { fail } from "../refusal.ts";
import { type Call, type Route, route, type Services, type WithQuery } from "../route.ts";
import type { SampleView } from "../shapes.ts";
import { jsonArray, streamed } from "../streamed.ts";
import { say } from "./messages.ts";
import { RECENT_RANGE } from "./range.ts";

const MAX_POINTS = 20_000;
const PAGE_SAMPLES = 5000;

const QUERY = {
  tag: required(say.tagRequired).describe("The tag's full name"),
  ...RECENT_RANGE,
  points: integer({ min: 2, max: MAX_POINTS }).optional().describe(
    "Thins the answer to at most this many samples, keeping peaks and gaps",
  ),
  format: FORMAT,
  before: flag("Starts the CSV with the sample before the range"),
};

export const historyRoutes: Route[] = [
  route({ method: "GET", path: "/api/history", role: "viewer", query: QUERY, handle: history }),
];

async function history(c: Call, { gateway }: Services, input: WithQuery<typeof QUERY>): Promise<Response> {
  const { tag, from: fromMs, to: toMs, points, format, before: withBefore } = input.query;
  const query = { tag, fromMs, toMs, signal: c.env.signal, ...points ? { points } : { limit: PAGE_SAMPLES } };
  const first = await gateway.history.samples(query);
  // A tag that has left the site file keeps its history.
  if (gateway.tags.find(tag) === undefined && !first.before && first.samples.length === 0) {
    fail(404, say.noHistory({ name: tag }));
  }

  async function* samples(): AsyncGenerator<Sample[]> {
    for (let page = first;; page = await gateway.history.samples({ ...query, fromMs: page.nextMs! })) {
      yield* slices(page.samples);
      if (page.nextMs === undefined) return;
    }
  }

  async function* json(): AsyncGenerator<string> {
    const head = { tag, from: iso(fromMs), to: iso(toMs), before: first.before && sampleView(first.before) };
    yield `${JSON.stringify(head).slice(0, -1)},"samples":`;
    yield* jsonArray(samples(), sampleView);
    yield "}";
  }

  async function* csv(): AsyncGenerator<string> {
    const local = localTimes(gateway.site().timezone);
    const row = ({ timeMs, value, quality }: Sample): string =>
      csvRow([tag, iso(timeMs), value, quality, local(timeMs)]);
    yield CSV_START + csvRow(["tag", "time", "value", "quality", "local_time"]);
    if (withBefore && first.before) yield row(first.before);
    for await (const slice of samples()) yield slice.map(row).join("");
  }

  return format === "csv" ? streamed(csv(), csvHeaders(tag)) : streamed(json());
}

export function sampleView({ timeMs, value, quality }: Sample): SampleView {
  return { time: iso(timeMs), value, quality };
}

function iso(timeMs: number): string {
  return new Date(timeMs).toISOString();
}
