import type { JournalEntry, JournalQuery } from "../../../data/store.ts";
import { ACCOUNT_KIND, SIGN_IN_KIND } from "../../../gateway/access/audit.ts";
import { ALARM_KIND } from "../../../gateway/alarms/api.ts";
import type { AlarmFact } from "../../../gateway/alarms/book.ts";
import { CSV_START, csvHeaders, csvRow, localTimes } from "../csv.ts";
import { choiceParam, choicesParam, integerParam, textParam, timeParam } from "../query.ts";
import { type Call, fail, type Route, type Services } from "../route.ts";
import type { JournalView } from "../shapes.ts";
import { streamed } from "../slices.ts";

/** Never `user` or `token`: those entries hold password hashes and digests. */
const SHOWN_KINDS = [
  "write",
  "command",
  "site",
  "alarm_action",
  "line",
  "role",
  "switchover",
  "ring",
  "ring_order",
  "maintenance",
  "read_only",
  "upgrade",
];
const AUDITED_KINDS = [
  ...SHOWN_KINDS,
  ACCOUNT_KIND,
  SIGN_IN_KIND,
  ALARM_KIND,
  "picture",
  "relay_life",
  "relay_repair",
  "relay_register",
  "trial",
  "join",
  "restore",
  "modbus_map",
];
const PAGE_ENTRIES = 500;

type Query = Omit<JournalQuery, "limit">;

export const journalRoutes: Route[] = [
  {
    method: "GET",
    path: "/api/journal",
    role: "viewer",
    handle: (c, services) => answer(c, { ...services, name: "journal" }),
  },
  {
    method: "GET",
    path: "/api/audit",
    role: "admin",
    handle: (c, services) => answer(c, { ...services, name: "audit" }),
  },
];

/** The audit has more kinds than the journal, and only what somebody did. */
async function answer(c: Call, { gateway, name }: Services & { name: "journal" | "audit" }): Promise<Response> {
  const kinds = name === "audit" ? AUDITED_KINDS : SHOWN_KINDS;
  const query: Query = {
    kinds: choicesParam(c, "kind", kinds) ?? kinds,
    key: textParam(c, "key"),
    user: textParam(c, "user") ?? (name === "audit" || undefined),
    text: textParam(c, "q"),
    fromMs: timeParam(c, "from"),
    toMs: timeParam(c, "to"),
    before: cursor(textParam(c, "before")),
  };
  const limit = integerParam(c, "limit", { min: 1, max: 1000 }) ?? 100;
  if (choiceParam(c, "format", ["json", "csv"]) === "csv") return streamed(csv(gateway, query), csvHeaders(name));
  return c.json((await gateway.journal.entries({ ...query, limit })).map(entryView));
}

async function* csv(gateway: Services["gateway"], query: Query): AsyncGenerator<string> {
  const local = localTimes(gateway.site().timezone);
  yield CSV_START + csvRow(["time", "user", "kind", "key", "data", "local_time"]);
  for (let { before } = query;;) {
    const page = await gateway.journal.entries({ ...query, before, limit: PAGE_ENTRIES });
    if (page.length === 0) return;
    yield page.map((entry) => {
      const { time, user = null, kind, key, data } = entryView(entry);
      return csvRow([time, user, kind, key, JSON.stringify(data), local(entry.timeMs)]);
    }).join("");
    before = page.at(-1);
  }
}

function entryView({ logical, run, timeMs, kind, key, user, data }: JournalEntry): JournalView {
  const view = { id: `${logical}-${run}`, time: new Date(timeMs).toISOString(), kind, key, user, data };
  if (kind !== ALARM_KIND) return view;
  // The rest is the alarm's whole state, which its own history shows.
  const { event, comment } = data as unknown as AlarmFact;
  return { ...view, data: { action: event, comment } };
}

/** The entry that a `before` parameter names. */
export function cursor(id: string | undefined): JournalQuery["before"] {
  if (id === undefined) return undefined;
  const [, logical, run] = /^(\d{1,15})-(.+)$/.exec(id) ?? fail(400, `before must be the id of an entry, not "${id}"`);
  return { logical: Number(logical), run: run! };
}
