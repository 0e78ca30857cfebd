import type { Journal, JournalEntry } from "../../../data/store.ts";
import { ACCESS_KINDS } from "../../../gateway/access/audit.ts";
import { ALARM_KIND, type AlarmFact, NOTE_KIND } from "../../../gateway/alarms/api.ts";
import { slices } from "../../../gateway/base/turns.ts";
import { journalPages, kindsThat, type PagedQuery } from "../../../gateway/core/journal.ts";
import { roleReason } from "../../../gateway/redundancy/pair/causes.ts";
import { worded } from "../../../messages/worded.ts";
import { CSV_START, csvHeaders, csvRow, localTimes } from "../csv.ts";
import { choices, FORMAT, integer, text } from "../parameters.ts";
import { declaredBy } from "../query.ts";
import { type Route, route, type Services } from "../route.ts";
import type { JournalView, TimelineEntry } from "../shapes.ts";
import { jsonArray, streamed } from "../streamed.ts";
import { ALARM_CHOICE } from "./alarm_history.ts";
import { begun } from "./begun.ts";
import { JOIN_KINDS } from "./join.ts";
import { FROM, TO } from "./range.ts";
import { BEFORE, searchWords, SYNONYMS } from "./search_parameters.ts";
import { ENRICHED_KINDS, timelineEntry } from "./timeline.ts";

/** What the other node of a pair did at the same moment arrives among the latest entries, not after them. */
const CURSOR_OVERLAP = 100;

const OF_TIMELINE = { ...ALARM_CHOICE, synonyms: SYNONYMS };

type List = "journal" | "timeline" | "audit";

export const journalRoutes: Route[] = [
  entriesRoute("journal", "viewer"),
  entriesRoute("timeline", "viewer"),
  entriesRoute("audit", "admin"),
];

/** The timeline is the journal with the alarms. The audit has more kinds still, and only what somebody did. */
function entriesRoute(name: List, role: Route["role"]): Route {
  return route({
    method: "GET",
    path: `/api/${name}`,
    role,
    query: {
      kind: declaredBy(({ gateway }) =>
        choices(kindsIn(name, gateway)).optional().describe("Only the entries of these kinds")
      ),
      key: text("One tag or device"),
      user: text("One user"),
      q: searchWords("the key, the user or the data"),
      from: FROM,
      to: TO,
      before: BEFORE,
      limit: integer({ min: 1, max: 1000 }).default(100).describe("The most entries to give; a CSV file has all"),
      format: FORMAT,
      after: integer({ max: 1e15 }).optional().describe("Only what has come since an answer whose X-Cursor was this"),
      ...(name === "timeline" && OF_TIMELINE) as typeof OF_TIMELINE,
    },
    async handle(
      c,
      { gateway },
      { query: { kind, key, user, q, from, to, before, after, limit, format, synonyms, ...ofAlarms } },
    ) {
      const { journal, tags } = gateway;
      const query: PagedQuery = {
        kinds: kind ?? kindsIn(name, gateway),
        key,
        user: user ?? (name === "audit" || undefined),
        text: q,
        synonyms,
        unsearched: name === "timeline" ? ENRICHED_KINDS : undefined,
        data: { event: ofAlarms.event, "alarm.priority": ofAlarms.priority },
        fromMs: from,
        toMs: to,
        before,
        afterLogical: after,
        signal: c.env.signal,
      };
      const viewOf = (entry: JournalEntry): TimelineEntry | undefined =>
        name === "timeline" ? timelineEntry(entry, { view: entryView(entry), tags, q, synonyms }) : entryView(entry);
      if (format === "csv") {
        const all = await begun(pages(journal, { query, viewOf }));
        return streamed(csv(all, gateway.site().timezone), csvHeaders(name));
      }
      const [newest] = await journal.entries({ limit: 1 });
      const views: TimelineEntry[] = [];
      for await (const page of pages(journal, { query: { ...query, wanted: limit }, viewOf })) {
        if (views.push(...page) >= limit) break;
      }
      const cursor = Math.max(0, (newest?.logical ?? 0) - CURSOR_OVERLAP);
      return streamed(jsonArray(slices(views.slice(0, limit)), (view) => view), { "x-cursor": String(cursor) });
    },
  });
}

/** Only kinds that ask to be shown: those of users and tokens hold password hashes and digests. */
function kindsIn(list: List, gateway: Services["gateway"]): string[] {
  const all = [...gateway.journalKinds(), ACCESS_KINDS, JOIN_KINDS];
  const kinds = kindsThat(all, ({ shown }) => shown === "journal" || shown === list);
  return list === "timeline" ? [ALARM_KIND, ...kinds] : kinds;
}

async function* pages(
  journal: Journal,
  { query, viewOf }: { query: PagedQuery; viewOf(entry: JournalEntry): TimelineEntry | undefined },
): AsyncGenerator<TimelineEntry[]> {
  for await (const page of journalPages(journal, query)) {
    const views = page.flatMap((entry) => viewOf(entry) ?? []);
    if (views.length > 0) yield views;
  }
}

async function* csv(pages: AsyncIterable<TimelineEntry[]>, timezone: string): AsyncGenerator<string> {
  const local = localTimes(timezone);
  yield CSV_START + csvRow(["time", "user", "kind", "key", "data", "local_time"]);
  for await (const page of pages) {
    yield page.map(({ time, user = null, kind, key, data, alarm }) => {
      const whole = alarm ? { ...data as object, priority: alarm.priority, message: alarm.message } : data;
      return csvRow([time, user, kind, key, JSON.stringify(whole), local(Date.parse(time))]);
    }).join("");
  }
}

function entryView({ logical, run, timeMs, kind, key, user, data }: JournalEntry): JournalView {
  const view = { id: `${logical}-${run}`, time: new Date(timeMs).toISOString(), kind, key, user, data };
  if (kind === "role") {
    const role = data as { cause?: string } | null;
    return { ...view, data: { ...role, ...worded("reason", roleReason(role?.cause)) } };
  }
  if (kind !== ALARM_KIND && kind !== NOTE_KIND) return view;
  // The rest is the alarm's whole state, which its own history shows.
  const { event, comment } = (data ?? {}) as unknown as AlarmFact;
  return { ...view, data: { action: event, comment } };
}
