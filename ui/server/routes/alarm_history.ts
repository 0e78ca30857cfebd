import { ALARM_EVENTS, type Condition } from "../../../gateway/alarms/api.ts";
import { alarmEntries, type AlarmJournalEntry, tally } from "../../../gateway/alarms/history.ts";
import { slices } from "../../../gateway/base/turns.ts";
import { PRIORITIES } from "../../../gateway/core/tags/alarm_settings.ts";
import type { AlarmEntry, FrequentAlarms } from "../alarm_shapes.ts";
import { CSV_START, csvHeaders, csvRow, localTimes } from "../csv.ts";
import { choices, FORMAT, integer, text } from "../parameters.ts";
import type { QueryValues } from "../query.ts";
import { type Call, type Route, route, type Services, type WithQuery } from "../route.ts";
import { jsonArray, streamed } from "../streamed.ts";
import { begun } from "./begun.ts";
import { OPEN_RANGE } from "./range.ts";
import { BEFORE, holdsWords, searchWords } from "./search_parameters.ts";

const COLUMNS = ["time", "event", "source", "kind", "priority", "message", "value", "unit", "user", "comment"] as const;

export const ALARM_CHOICE = {
  event: choices(ALARM_EVENTS).optional().describe("Only these events"),
  priority: choices(PRIORITIES).optional().describe("Only the alarms of these priorities"),
};
const CHOICE = {
  ...OPEN_RANGE,
  alarm: text("The id of one alarm"),
  source: text("Only the alarms of this source"),
  q: searchWords("the id, the message, the user or the comment"),
  ...ALARM_CHOICE,
  before: BEFORE,
};
const LIMIT = integer({ min: 1, max: 1000 });
const HISTORY = {
  ...CHOICE,
  limit: LIMIT.default(100).describe("The most entries to give; a CSV file has all"),
  format: FORMAT,
};
const FREQUENT = { limit: LIMIT.default(20).describe("The most alarms to give"), ...CHOICE };

export const alarmHistoryRoutes: Route[] = [
  route({ method: "GET", path: "/api/alarms/history", role: "viewer", query: HISTORY, handle: history }),
  route({ method: "GET", path: "/api/alarms/frequent", role: "viewer", query: FREQUENT, handle: frequent }),
];

async function history(c: Call, services: Services, { query }: WithQuery<typeof HISTORY>): Promise<Response> {
  const { limit, format } = query;
  const pages = await begun(chosenEntries(query, { ...services, signal: c.env.signal, wanted: limit }));
  if (format === "csv") {
    return streamed(csv(pages, services.gateway.site().timezone), csvHeaders("alarms"));
  }
  const entries: AlarmJournalEntry[] = [];
  for await (const page of pages) if (entries.push(...page) >= limit) break;
  return streamed(jsonArray(slices(entries.slice(0, limit)), alarmEntryView));
}

async function frequent(c: Call, services: Services, { query }: WithQuery<typeof FREQUENT>): Promise<Response> {
  const { total, countedFromMs, alarms } = await tally(
    chosenEntries(query, { ...services, signal: c.env.signal }),
    query.limit,
  );
  const answer: FrequentAlarms = {
    total,
    countedFrom: countedFromMs === undefined ? undefined : new Date(countedFromMs).toISOString(),
    alarms: alarms.map(({ last, count }) => (
      { id: last.key, ...conditionOf(last), count, last: new Date(last.data.alarm.raisedMs).toISOString() }
    )),
  };
  return c.json(answer);
}

/** The journal is read as the pages are asked for. */
async function* chosenEntries(
  choice: QueryValues<typeof CHOICE>,
  { gateway, signal, wanted }: Services & { signal: AbortSignal; wanted?: number },
): AsyncGenerator<AlarmJournalEntry[]> {
  const { from: fromMs, to: toMs, alarm: key, source, q: text, event, priority, before } = choice;
  const data = { event, "alarm.priority": priority, "alarm.source": source ? [source] : undefined };
  const says = ({ key, user, data: { alarm, comment } }: AlarmJournalEntry): boolean =>
    holdsWords([key, alarm.message, alarm.messageKo, user, comment], text);
  for await (const page of alarmEntries(gateway.journal, { key, fromMs, toMs, text, data, before, signal, wanted })) {
    yield text ? page.filter(says) : page;
  }
}

async function* csv(pages: AsyncIterable<AlarmJournalEntry[]>, timezone: string): AsyncGenerator<string> {
  const local = localTimes(timezone);
  yield CSV_START + csvRow([...COLUMNS, "occurrences", "local_time"]);
  for await (const page of pages) {
    if (page.length === 0) continue;
    yield page.map((entry) => {
      const view = alarmEntryView(entry);
      return csvRow([...COLUMNS.map((column) => view[column] ?? null), view.raises ?? null, local(entry.timeMs)]);
    }).join("");
  }
}

function conditionOf({ data: { alarm } }: AlarmJournalEntry): Condition {
  const { source, kind, priority, message, messageKo, messageCode, value, unit } = alarm;
  return { source, kind, priority, message, messageKo, messageCode, value, unit };
}

export function alarmEntryView(entry: AlarmJournalEntry): AlarmEntry {
  const { logical, run, key, timeMs, user, data: { event, raises, comment, alarm } } = entry;
  return {
    id: `${logical}-${run}`,
    alarm: key,
    time: new Date(timeMs).toISOString(),
    event,
    ...conditionOf(entry),
    raises,
    shelvedUntil: event === "shelved" ? new Date(alarm.untilMs!).toISOString() : undefined,
    user,
    comment,
  };
}
