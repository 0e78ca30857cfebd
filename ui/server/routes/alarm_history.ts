import { ALARM_EVENTS, type Condition } from "../../../gateway/alarms/api.ts";
import { alarmEntries, type AlarmJournalEntry, tally } from "../../../gateway/alarms/history.ts";
import { PRIORITIES } from "../../../gateway/core/tags/alarm_settings.ts";
import type { AlarmEntry, FrequentAlarms } from "../alarm_shapes.ts";
import { CSV_START, csvHeaders, csvRow, localTimes } from "../csv.ts";
import { choiceParam, choicesParam, integerParam, textParam, timeParam } from "../query.ts";
import { type Call, fail, type Route, type Services } from "../route.ts";
import { streamed } from "../slices.ts";
import { cursor } from "./journal.ts";

const COLUMNS = ["time", "event", "source", "kind", "priority", "message", "value", "unit", "user", "comment"] as const;

export const alarmHistoryRoutes: Route[] = [
  { method: "GET", path: "/api/alarms/history", role: "viewer", handle: history },
  { method: "GET", path: "/api/alarms/frequent", role: "viewer", handle: frequent },
];

async function history(c: Call, services: Services): Promise<Response> {
  const pages = chosenEntries(c, services);
  const limit = integerParam(c, "limit", { min: 1, max: 1000 }) ?? 100;
  if (choiceParam(c, "format", ["json", "csv"]) === "csv") {
    return streamed(csv(pages, services.gateway.site().timezone), csvHeaders("alarms"));
  }
  const entries: AlarmJournalEntry[] = [];
  for await (const page of pages) if (entries.push(...page) >= limit) break;
  return c.json(entries.slice(0, limit).map(entryView));
}

async function frequent(c: Call, services: Services): Promise<Response> {
  const limit = integerParam(c, "limit", { min: 1, max: 1000 }) ?? 20;
  const { total, countedFromMs, alarms } = await tally(chosenEntries(c, services));
  const answer: FrequentAlarms = {
    total,
    countedFrom: countedFromMs === undefined ? undefined : new Date(countedFromMs).toISOString(),
    alarms: alarms.slice(0, limit).map(({ last, count }) => (
      { id: last.key, ...conditionOf(last), count, last: new Date(last.data.alarm.raisedMs).toISOString() }
    )),
  };
  return c.json(answer);
}

/** The parameters are checked at once, and the journal is read as the pages are asked for. */
function chosenEntries(c: Call, { gateway }: Services): AsyncGenerator<AlarmJournalEntry[]> {
  const [fromMs, toMs] = [timeParam(c, "from"), timeParam(c, "to")];
  if (fromMs! > toMs!) fail(400, "from must not be later than to");
  const [key, source, text] = ["alarm", "source", "q"].map((name) => textParam(c, name));
  const events: string[] | undefined = choicesParam(c, "event", ALARM_EVENTS);
  const priorities = choicesParam(c, "priority", PRIORITIES);
  const query = { key, fromMs, toMs, text: source ?? text, before: cursor(textParam(c, "before")) };
  // The journal's own search also finds the names of fields, so it only narrows.
  const says = ({ key, user, data: { alarm, comment } }: AlarmJournalEntry): boolean =>
    [key, alarm.message, alarm.messageKo, user, comment].join("\n").toLowerCase().includes(text!.toLowerCase());
  const fits = (entry: AlarmJournalEntry): boolean => {
    const { event, alarm } = entry.data;
    return (!events || events.includes(event)) && (!priorities || priorities.includes(alarm.priority)) &&
      (!source || source === alarm.source) && (!text || says(entry));
  };
  return (async function* () {
    for await (const page of alarmEntries(gateway.journal, query)) yield page.filter(fits);
  })();
}

async function* csv(pages: AsyncIterable<AlarmJournalEntry[]>, timezone: string): AsyncGenerator<string> {
  const local = localTimes(timezone);
  yield CSV_START + csvRow([...COLUMNS, "occurrences", "local_time"]);
  for await (const page of pages) {
    if (page.length === 0) continue;
    yield page.map((entry) => {
      const view = entryView(entry);
      return csvRow([...COLUMNS.map((column) => view[column] ?? null), view.raises ?? null, local(entry.timeMs)]);
    }).join("");
  }
}

function conditionOf({ data: { alarm } }: AlarmJournalEntry): Condition {
  const { source, kind, priority, message, messageKo, value, unit } = alarm;
  return { source, kind, priority, message, messageKo, value, unit };
}

function entryView(entry: AlarmJournalEntry): AlarmEntry {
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
