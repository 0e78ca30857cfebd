import { z } from "zod";
import { PERIOD_MS } from "../../../data/history/layout.ts";
import type { History, Sample, SampleAnswer } from "../../../data/store.ts";
import { giveWay, slices } from "../../../gateway/base/turns.ts";
import { refusing } from "../checking.ts";
import { CSV_START, csvHeaders, csvRow, localTimes } from "../csv.ts";
import { converted, FORMAT, integer, namesIn } from "../parameters.ts";
import { dependent, verbatim } from "../query.ts";
import { type Call, type Route, route, type Services, type WithQuery } from "../route.ts";
import type { HistoryView, TagView } from "../shapes.ts";
import { jsonArray, streamed } from "../streamed.ts";
import { begun } from "./begun.ts";
import { sampleView } from "./history.ts";
import { say } from "./messages.ts";
import { RECENT_RANGE } from "./range.ts";
import { namedTagViews } from "./tags.ts";

export interface TrendView {
  from: string;
  to: string;
  /** In the order asked for. `info` is absent for a tag that the site does not have. */
  series: (Pick<HistoryView, "tag" | "before" | "samples"> & { info?: TagView })[];
}

type Range = { fromMs: number; toMs: number; signal: AbortSignal };

const MAX_TAGS = 8;
const MAX_POINTS = 4000;
const DEFAULT_POINTS = 2000;
const PAGE_SAMPLES = 5000;
const SLICE_ROWS = 200;

const NAMES = refusing(z.array(z.string()).min(1).max(MAX_TAGS), say.trendTags({ max: MAX_TAGS }));
const QUERY = {
  tags: verbatim(converted((text) => [...new Set(namesIn(text))], NAMES).describe("The tags' full names")),
  ...RECENT_RANGE,
  format: FORMAT,
  points: dependent(
    integer({ min: 2, max: MAX_POINTS }).optional().describe("The most samples of each tag; ignored with csv"),
    (own, { earlier }) => earlier.format === "csv" ? undefined : own(),
  ),
};

export const trendRoutes: Route[] = [
  route({ method: "GET", path: "/api/trend", role: "viewer", query: QUERY, handle: trend }),
];

async function trend(c: Call, { gateway }: Services, { query }: WithQuery<typeof QUERY>): Promise<Response> {
  const { tags } = query;
  const range = { fromMs: query.from, toMs: query.to, signal: c.env.signal };
  const { history } = gateway;
  if (query.format === "csv") {
    return streamed(
      await begun(table(tags, { history, range, zone: gateway.site().timezone })),
      csvHeaders(tags.length > 1 ? "trend" : tags[0]!),
    );
  }
  const points = query.points ?? defaultPoints(range);
  const answers = await history.samplesOfTags({ tags, ...range, points });
  async function* json(): AsyncGenerator<string> {
    yield `{"from":"${new Date(range.fromMs).toISOString()}","to":"${new Date(range.toMs).toISOString()}","series":[`;
    for (const [index, { before, samples }] of answers.entries()) {
      const tag = tags[index]!;
      const head = { tag, info: namedTagViews(gateway.tags, [tag])[0], before: before && sampleView(before) };
      yield `${index > 0 ? "," : ""}${JSON.stringify(head).slice(0, -1)},"samples":`;
      yield* jsonArray(slices(samples), sampleView);
      yield "}";
    }
    yield "]}";
  }
  return streamed(json());
}

/** At four points to five minutes, the summaries will do. A day is drawn well enough from those, and far sooner. */
function defaultPoints({ fromMs, toMs }: Range): number {
  const summarised = 4 * Math.floor((toMs - fromMs) / PERIOD_MS);
  return summarised >= DEFAULT_POINTS / 2 ? Math.min(summarised, DEFAULT_POINTS) : DEFAULT_POINTS;
}

/** A row for the start, and one for each moment at which a tag changed, with what every tag then held. */
async function* table(
  tags: string[],
  { history, range, zone }: { history: History; range: Range; zone: string },
): AsyncGenerator<string> {
  const local = localTimes(zone);
  const columns = await Promise.all(tags.map(async (tag) => {
    const rest = changes(tag, { history, range });
    return { rest, held: undefined as Sample | undefined, next: (await rest.next()).value };
  }));
  let text = CSV_START + csvRow(["time", `local_time (${zone})`, ...tags.flatMap((tag) => [tag, `${tag} quality`])]);
  for (let timeMs = range.fromMs, rows = 1; timeMs < range.toMs; rows++) {
    for (const column of columns) {
      while (column.next && column.next.timeMs <= timeMs) {
        column.held = column.next;
        column.next = (await column.rest.next()).value;
      }
    }
    // A spreadsheet's chart knows nothing of quality, so only a good value is given.
    const cells = columns.flatMap(({ held }) => [held?.quality === "good" ? held.value : null, held?.quality ?? null]);
    text += csvRow([new Date(timeMs).toISOString(), local(timeMs), ...cells]);
    timeMs = Math.min(...columns.map(({ next }) => next?.timeMs ?? Infinity));
    if (rows % SLICE_ROWS > 0) continue;
    yield text;
    text = "";
    await giveWay();
  }
  if (text) yield text;
}

async function* changes(
  tag: string,
  { history, range }: { history: History; range: Range },
): AsyncGenerator<Sample, undefined> {
  for (let fromMs: number | undefined = range.fromMs; fromMs !== undefined;) {
    const page: SampleAnswer = await history.samples({ ...range, tag, fromMs, limit: PAGE_SAMPLES });
    if (page.before && fromMs === range.fromMs) yield page.before;
    yield* page.samples;
    fromMs = page.nextMs;
  }
}
