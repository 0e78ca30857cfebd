import type { Sample } from "../../../data/store.ts";
import type { Clock } from "../../../gateway/base/clock.ts";
import { CSV_START, csvHeaders, csvRow, localTimes } from "../csv.ts";
import { choiceParam, flagParam, integerParam, textParam, timeParam } from "../query.ts";
import { type Call, fail, type Route, type Services } from "../route.ts";
import type { SampleView } from "../shapes.ts";
import { jsonArray, slices, streamed } from "../slices.ts";

const DEFAULT_SPAN_MS = 3_600_000;
const MAX_POINTS = 20_000;
const PAGE_SAMPLES = 5000;

export const historyRoutes: Route[] = [
  { method: "GET", path: "/api/history", role: "viewer", handle: history },
];

async function history(c: Call, { gateway }: Services): Promise<Response> {
  const tag = textParam(c, "tag") ?? fail(400, "tag is required (try /api/history?tag=DEVICE.TAG)");
  const { fromMs, toMs } = rangeParams(c, gateway.clock);
  const points = integerParam(c, "points", { min: 2, max: MAX_POINTS });
  const format = choiceParam(c, "format", ["json", "csv"]);
  const withBefore = flagParam(c, "before");

  const query = points ? { tag, fromMs, toMs, points } : { tag, fromMs, toMs, limit: PAGE_SAMPLES };
  const first = await gateway.history.samples(query);
  // A tag that has left the site file keeps its history.
  if (gateway.tags.find(tag) === undefined && !first.before && first.samples.length === 0) {
    fail(404, `there is no tag "${tag}", and no history of one in that time`);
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

/** `from` and `to`: the hour until now, unless they say otherwise. */
export function rangeParams(c: Call, clock: Clock): { fromMs: number; toMs: number } {
  const toMs = timeParam(c, "to") ?? clock.utc() + 1;
  const fromMs = timeParam(c, "from") ?? toMs - DEFAULT_SPAN_MS;
  if (fromMs > toMs) fail(400, "from must not be later than to");
  return { fromMs, toMs };
}

export function sampleView({ timeMs, value, quality }: Sample): SampleView {
  return { time: iso(timeMs), value, quality };
}

function iso(timeMs: number): string {
  return new Date(timeMs).toISOString();
}
