import { z } from "zod";
import type { Journal, JournalEntry, JournalQuery } from "../../../data/store.ts";
import { ACCESS_KINDS } from "../../../gateway/access/audit.ts";
import { ALARM_KIND, type AlarmFact } from "../../../gateway/alarms/api.ts";
import { slices } from "../../../gateway/base/turns.ts";
import { kindsThat } from "../../../gateway/core/journal.ts";
import { roleReason } from "../../../gateway/redundancy/pair/causes.ts";
import { worded } from "../../../messages/worded.ts";
import { refusing } from "../checking.ts";
import { CSV_START, csvHeaders, csvRow, localTimes } from "../csv.ts";
import { choices, FORMAT, integer, text } from "../parameters.ts";
import { declaredBy } from "../query.ts";
import { type Route, route, type Services } from "../route.ts";
import type { JournalView } from "../shapes.ts";
import { jsonArray, streamed } from "../streamed.ts";
import { begun } from "./begun.ts";
import { JOIN_KINDS } from "./join.ts";
import { say } from "./messages.ts";
import { FROM, TO } from "./range.ts";

const PAGE_ENTRIES = 500;

const ENTRY_ID = /^(\d{1,15})-(.+)$/;

/** The parameter that names the entry at which the page before ended. */
export const BEFORE: z.ZodType<JournalQuery["before"]> = refusing(
  z.string().regex(ENTRY_ID),
  ({ value }) => say.badCursor({ text: String(value) }),
).transform((id) => {
  const [, logical, run] = ENTRY_ID.exec(id)!;
  return { logical: Number(logical), run: run! };
}).optional().describe("The id of the last entry of the page before");

type List = "journal" | "audit";
type Query = Omit<JournalQuery, "limit">;

export const journalRoutes: Route[] = [
  entriesRoute("journal", "viewer"),
  entriesRoute("audit", "admin"),
];

/** The audit has more kinds than the journal, and only what somebody did. */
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
      q: text("Text in the key, the user or the data"),
      from: FROM,
      to: TO,
      before: BEFORE,
      limit: integer({ min: 1, max: 1000 }).default(100).describe("The most entries to give; a CSV file has all"),
      format: FORMAT,
    },
    async handle(c, { gateway }, { query: { kind, key, user, q, from, to, before, limit, format } }) {
      const by = user ?? (name === "audit" || undefined);
      const query: Query = {
        kinds: kind ?? kindsIn(name, gateway),
        key,
        user: by,
        text: q,
        fromMs: from,
        toMs: to,
        before,
        signal: c.env.signal,
      };
      if (format === "csv") {
        return streamed(csv(await begun(pages(gateway.journal, query)), gateway.site().timezone), csvHeaders(name));
      }
      return streamed(jsonArray(slices(await gateway.journal.entries({ ...query, limit })), entryView));
    },
  });
}

/** Only kinds that ask to be shown: those of users and tokens hold password hashes and digests. */
function kindsIn(list: List, gateway: Services["gateway"]): string[] {
  const all = [...gateway.journalKinds(), ACCESS_KINDS, JOIN_KINDS];
  return kindsThat(all, ({ shown }) => shown === "journal" || shown === list);
}

async function* pages(journal: Journal, query: Query): AsyncGenerator<JournalEntry[]> {
  for (let { before } = query;;) {
    const page = await journal.entries({ ...query, before, limit: PAGE_ENTRIES });
    if (page.length > 0) yield page;
    if (page.length < PAGE_ENTRIES) return;
    before = page.at(-1);
  }
}

async function* csv(pages: AsyncIterable<JournalEntry[]>, timezone: string): AsyncGenerator<string> {
  const local = localTimes(timezone);
  yield CSV_START + csvRow(["time", "user", "kind", "key", "data", "local_time"]);
  for await (const page of pages) {
    yield page.map((entry) => {
      const { time, user = null, kind, key, data } = entryView(entry);
      return csvRow([time, user, kind, key, JSON.stringify(data), local(entry.timeMs)]);
    }).join("");
  }
}

function entryView({ logical, run, timeMs, kind, key, user, data }: JournalEntry): JournalView {
  const view = { id: `${logical}-${run}`, time: new Date(timeMs).toISOString(), kind, key, user, data };
  if (kind === "role") {
    const role = data as { cause?: string } | null;
    return { ...view, data: { ...role, ...worded("reason", roleReason(role?.cause)) } };
  }
  if (kind !== ALARM_KIND) return view;
  // The rest is the alarm's whole state, which its own history shows.
  const { event, comment } = (data ?? {}) as unknown as AlarmFact;
  return { ...view, data: { action: event, comment } };
}
