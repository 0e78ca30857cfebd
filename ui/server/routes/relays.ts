import { RELAY_ORDERS, RelayRefusal } from "../../../gateway/control_room/relays/api.ts";
import type { EntryRef, RelayView } from "../../../gateway/control_room/relays/api.ts";
import { ENTRY_KINDS } from "../../../gateway/control_room/relays/entry.ts";
import { FAULT_KINDS } from "../../../gateway/control_room/relays/fault_rules.ts";
import { noteOf, readBody, readJson } from "../body.ts";
import { CSV_START, csvHeaders, csvRow } from "../csv.ts";
import { choiceParam, flagParam, integerParam, textParam } from "../query.ts";
import { type Call, catching, fail, type Route, type Services } from "../route.ts";

const MAX_CSV_BYTES = 4 * 2 ** 20;
const STATUSES = { not_found: 404, bad_value: 400, conflict: 409, not_stored: 503 } as const;

const ROUTES: Route[] = [
  {
    method: "GET",
    path: "/api/cabinets",
    role: "viewer",
    handle: (c, { gateway }) => c.json(gateway.relays.cabinets()),
  },
  { method: "GET", path: "/api/cabinets/:name", role: "viewer", handle: readCabinet },
  { method: "GET", path: "/api/relays", role: "viewer", handle: listRelays },
  { method: "GET", path: "/api/relays/:id", role: "viewer", handle: (c, services) => c.json(relayOf(c, services)) },
  { method: "GET", path: "/api/relays/:id/history", role: "viewer", handle: history },
  { method: "POST", path: "/api/relays/:id/replace", role: "operator", handle: replace },
  { method: "POST", path: "/api/relays/:id/repair", role: "operator", handle: repair },
  { method: "GET", path: "/api/register", role: "viewer", handle: exportRegister },
  {
    method: "POST",
    path: "/api/register",
    role: "engineer",
    handle: importRegister,
    maxBodyBytes: MAX_CSV_BYTES,
  },
  { method: "PUT", path: "/api/register/:kind/:id", role: "engineer", handle: putEntry },
  { method: "DELETE", path: "/api/register/:kind/:id", role: "engineer", handle: removeEntry },
];

export const relayRoutes: Route[] = ROUTES.map((route) =>
  catching(route, {
    kind: RelayRefusal,
    answer: ({ message, problems, why }, c) => c.json({ error: message, problems }, STATUSES[why]),
  })
);

function param(c: Call, name: string): string {
  return c.req.param(name)!.normalize();
}

function readCabinet(c: Call, { gateway }: Services): Response {
  const name = param(c, "name");
  return c.json(gateway.relays.cabinet(name) ?? fail(404, `there is no cabinet "${name}"`));
}

function relayOf(c: Call, { gateway }: Services): RelayView {
  const id = param(c, "id");
  return gateway.relays.relay(id) ?? fail(404, `there is no relay "${id}" (a relay is named like BOARD.relay7)`);
}

function listRelays(c: Call, { gateway }: Services): Response {
  const relays = gateway.relays.list({
    text: textParam(c, "q"),
    cabinet: textParam(c, "cabinet"),
    dueDays: integerParam(c, "due", { max: 36_500 }),
    sort: choiceParam(c, "sort", RELAY_ORDERS),
    descending: choiceParam(c, "order", ["asc", "desc"]) === "desc",
  });
  const offset = integerParam(c, "offset") ?? 0;
  c.header("x-total-count", String(relays.length));
  return c.json(relays.slice(offset, offset + (integerParam(c, "limit", { min: 1, max: 5000 }) ?? 1000)));
}

async function history(c: Call, services: Services): Promise<Response> {
  const limit = integerParam(c, "limit", { min: 1, max: 1000 }) ?? 100;
  return c.json(await services.gateway.relays.history(relayOf(c, services).id, limit));
}

async function replace(c: Call, services: Services): Promise<Response> {
  const { id, replacements: recorded } = relayOf(c, services);
  const { replacements, note, model } = await fieldsOf(c, ["replacements", "note", "model"]);
  if (typeof replacements !== "number") {
    fail(
      400,
      `the request body needs "replacements": ${recorded}, the number so far, so that a repeat records nothing`,
    );
  }
  const report = {
    replacements,
    note: noteOf(note, "note"),
    model: noteOf(model, "model"),
    user: c.get("caller").name,
  };
  const outcome = await services.gateway.relays.replace(id, report);
  if (outcome === "repeat") fail(409, `a replacement of ${id} has been recorded meanwhile (see its history)`);
  return c.json({ outcome, relay: relayOf(c, services) });
}

async function repair(c: Call, services: Services): Promise<Response> {
  const { id } = relayOf(c, services);
  const body = await fieldsOf(c, ["kind", "note"]);
  const kind = FAULT_KINDS.find((kind) => kind === body.kind) ??
    fail(400, `the request body needs "kind": ${FAULT_KINDS.join(", ")}`);
  await services.gateway.relays.repair(id, { kind, note: noteOf(body.note, "note"), user: c.get("caller").name });
  return c.json(relayOf(c, services));
}

function exportRegister(c: Call, { gateway }: Services): Response {
  const text = CSV_START + gateway.relays.exportRows().map(csvRow).join("");
  return c.body(text, 200, csvHeaders(`${gateway.site().name}-relays`));
}

async function importRegister(c: Call, { gateway }: Services): Promise<Response> {
  const check = flagParam(c, "check");
  return c.json(await gateway.relays.importCsv(await readBody(c), { user: c.get("caller").name, check }));
}

async function putEntry(c: Call, { gateway }: Services): Promise<Response> {
  return c.json(await gateway.relays.put(refOf(c), { fields: await readJson(c), user: c.get("caller").name }));
}

async function removeEntry(c: Call, { gateway }: Services): Promise<Response> {
  await gateway.relays.remove(refOf(c), c.get("caller").name);
  return c.json({});
}

function refOf(c: Call): EntryRef {
  const kind = ENTRY_KINDS.find((kind) => kind === c.req.param("kind")) ??
    fail(404, `the register holds no "${c.req.param("kind")}" (try ${ENTRY_KINDS.join(", ")})`);
  return { kind, id: param(c, "id") };
}

async function fieldsOf(c: Call, known: string[]): Promise<Record<string, unknown>> {
  const body = await readJson(c);
  const stray = Object.keys(body).find((name) => !known.includes(name));
  return stray === undefined ? body : fail(400, `unknown field "${stray}" (try ${known.join(", ")})`);
}
