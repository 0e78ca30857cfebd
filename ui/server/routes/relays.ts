import { z } from "zod";
import { type EntryRef, RELAY_ORDERS, RelayRefusal, type RelayView } from "../../../gateway/control_room/relays/api.ts";
import { type Entry, ENTRY_KINDS } from "../../../gateway/control_room/relays/entry.ts";
import { FAULT_KINDS } from "../../../gateway/control_room/relays/fault_rules.ts";
import { worded } from "../../../messages/worded.ts";
import { bytes, json, type JsonBody } from "../body.ts";
import { refusing } from "../checking.ts";
import { CSV_START, csvHeaders, csvRow } from "../csv.ts";
import { noteField, passedOn } from "../fields.ts";
import { choice, flag, integer, text } from "../parameters.ts";
import { fail } from "../refusal.ts";
import { type Call, catching, type Route, route, type Services, type WithBody, type WithQuery } from "../route.ts";
import { say } from "./messages.ts";

const MAX_CSV_BYTES = 4 * 2 ** 20;
const STATUSES = { not_found: 404, bad_value: 400, conflict: 409, not_stored: 503 } as const;

const LIST = {
  q: text("Text to search the relays for"),
  cabinet: text("Only the relays of this cabinet"),
  due: integer({ max: 36_500 }).optional().describe("Only the relays that are due within this many days"),
  sort: choice(RELAY_ORDERS).optional().describe("What to sort by"),
  order: choice(["asc", "desc"]).default("asc").describe("Which way to sort"),
  offset: integer().default(0).describe("Matches to skip"),
  limit: integer({ min: 1, max: 5000 }).default(1000).describe("The most relays to give"),
};
const HISTORY = { limit: integer({ min: 1, max: 1000 }).default(100).describe("The most entries to give") };
const IMPORT = { check: flag("Only looks for mistakes, and changes nothing") };

const NOTE = noteField("note", "For the relay's history");
const REPLACEMENT = z.strictObject({
  replacements: refusing(
    passedOn<number>(z.int().min(0), (value) => typeof value === "number"),
    ({ found }) => say.needsReplacements({ count: (found as RelayView).replacements }),
  )
    .describe("The number that the relay showed when it was last read, so that a repeat records nothing"),
  note: NOTE,
  model: noteField("model", "Of the new relay"),
});
const REPAIR = z.strictObject({
  kind: refusing(z.enum(FAULT_KINDS), say.needsKind({ kinds: FAULT_KINDS })).describe("What was repaired"),
  note: NOTE,
});

const WORDS = z.string().max(200).nullish();
const COUNT = z.int().max(1e12);
const ENTRY = z.strictObject(
  {
    cabinet: z.string().nullish().describe("Of a board for which the site file names none"),
    name: WORDS,
    model: WORDS,
    switches: WORDS.describe("What it switches"),
    rated_operations: COUNT.min(1).nullish(),
    rated_age: z.string().nullish().describe("From 1d to 100y, such as 10y or 540d"),
    fitted: z.string().nullish().describe("A date with the year first, such as 2026-01-31"),
    earlier_operations: COUNT.min(0).nullish().describe("Of a relay: operations from before it was counted"),
    spare: z.boolean().nullish().describe("Of a relay: its socket is unused, and has no alarms"),
    place: z.int().min(1).max(9999).nullish().describe(
      "Orders cabinets from left to right, and boards from top to bottom",
    ),
    columns: z.int().min(1).max(32).nullish().describe("Of a board: relays in one row"),
  } satisfies Record<keyof Entry, z.ZodType>,
).describe("The fields to change; null clears one. Each may also be a text, as in a CSV file");

const ROUTES: Route[] = [
  {
    method: "GET",
    path: "/api/cabinets",
    role: "viewer",
    handle: (c, { gateway }) => c.json(gateway.relays.cabinets()),
  },
  { method: "GET", path: "/api/cabinets/:name", role: "viewer", handle: readCabinet },
  route({ method: "GET", path: "/api/relays", role: "viewer", query: LIST, handle: listRelays }),
  { method: "GET", path: "/api/relays/:id", role: "viewer", handle: (c, services) => c.json(relayOf(c, services)) },
  route({ method: "GET", path: "/api/relays/:id/history", role: "viewer", query: HISTORY, handle: history }),
  route({
    method: "POST",
    path: "/api/relays/:id/replace",
    role: "operator",
    find: relayOf,
    body: closed(REPLACEMENT),
    handle: replace,
  }),
  route({
    method: "POST",
    path: "/api/relays/:id/repair",
    role: "operator",
    find: relayOf,
    body: closed(REPAIR),
    handle: repair,
  }),
  { method: "GET", path: "/api/register", role: "viewer", handle: exportRegister },
  route({
    method: "POST",
    path: "/api/register",
    role: "engineer",
    maxBodyBytes: MAX_CSV_BYTES,
    query: IMPORT,
    body: bytes({ types: ["text/csv"], description: "Rows of the register, as GET gives them" }),
    handle: importRegister,
  }),
  route({
    method: "PUT",
    path: "/api/register/:kind/:id",
    role: "engineer",
    find: refOf,
    body: json(passedOn<Record<string, unknown>>(ENTRY)),
    handle: putEntry,
  }),
  { method: "DELETE", path: "/api/register/:kind/:id", role: "engineer", handle: removeEntry },
];

export const relayRoutes: Route[] = ROUTES.map((route) =>
  catching(route, {
    kind: RelayRefusal,
    answer: ({ reason, problems, why }, c) => c.json({ ...worded("error", reason), problems }, STATUSES[why]),
  })
);

function param(c: Call, name: string): string {
  return c.req.param(name)!.normalize();
}

function readCabinet(c: Call, { gateway }: Services): Response {
  const name = param(c, "name");
  return c.json(gateway.relays.cabinet(name) ?? fail(404, say.noCabinet({ name })));
}

function relayOf(c: Call, { gateway }: Services): RelayView {
  const id = param(c, "id");
  return gateway.relays.relay(id) ?? fail(404, say.noRelay({ id }));
}

function listRelays(c: Call, { gateway }: Services, { query }: WithQuery<typeof LIST>): Response {
  const { q: text, cabinet, due: dueDays, sort, order, offset, limit } = query;
  const relays = gateway.relays.list({ text, cabinet, dueDays, sort, descending: order === "desc" });
  c.header("x-total-count", String(relays.length));
  return c.json(relays.slice(offset, offset + limit));
}

async function history(c: Call, services: Services, { query }: WithQuery<typeof HISTORY>): Promise<Response> {
  return c.json(await services.gateway.relays.history(relayOf(c, services).id, query.limit));
}

async function replace(
  c: Call,
  services: Services,
  { body, found: { id } }: WithBody<typeof REPLACEMENT> & { found: RelayView },
): Promise<Response> {
  const outcome = await services.gateway.relays.replace(id, { ...body, user: c.get("caller").name });
  if (outcome === "repeat") fail(409, say.replacedMeanwhile({ id }));
  return c.json({ outcome, relay: relayOf(c, services) });
}

async function repair(
  c: Call,
  services: Services,
  { body, found: { id } }: WithBody<typeof REPAIR> & { found: RelayView },
): Promise<Response> {
  await services.gateway.relays.repair(id, { ...body, user: c.get("caller").name });
  return c.json(relayOf(c, services));
}

function exportRegister(c: Call, { gateway }: Services): Response {
  const text = CSV_START + gateway.relays.exportRows().map(csvRow).join("");
  return c.body(text, 200, csvHeaders(`${gateway.site().name}-relays`));
}

async function importRegister(
  c: Call,
  { gateway }: Services,
  { query: { check }, body }: WithQuery<typeof IMPORT> & { body: Uint8Array },
): Promise<Response> {
  return c.json(await gateway.relays.importCsv(body, { user: c.get("caller").name, check }));
}

async function putEntry(
  c: Call,
  { gateway }: Services,
  { body: fields, found }: { body: Record<string, unknown>; found: EntryRef },
): Promise<Response> {
  return c.json(await gateway.relays.put(found, { fields, user: c.get("caller").name }));
}

async function removeEntry(c: Call, { gateway }: Services): Promise<Response> {
  await gateway.relays.remove(refOf(c), c.get("caller").name);
  return c.json({});
}

function refOf(c: Call): EntryRef {
  const kind = ENTRY_KINDS.find((kind) => kind === c.req.param("kind")) ??
    fail(404, say.badEntryKind({ kind: c.req.param("kind")!, kinds: ENTRY_KINDS }));
  return { kind, id: param(c, "id") };
}

function closed<T>(schema: z.ZodType<T> & { shape: object }): JsonBody<T> {
  const example = Object.keys(schema.shape);
  return json(schema, { stray: ({ name }) => say.unknownField({ name, example }) });
}
