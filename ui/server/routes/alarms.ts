import { ALARM_STATES, MAX_SHELVE_MS, type Request } from "../../../gateway/alarms/api.ts";
import { messageOf } from "../../../gateway/base/log.ts";
import { parseDuration } from "../../../gateway/base/units.ts";
import { PRIORITIES } from "../../../gateway/core/tags/alarm_settings.ts";
import { admit } from "../access/guard.ts";
import { alarmNews } from "../alarm_changes.ts";
import { noteOf, readJson, textField } from "../body.ts";
import { outcomeAnswer } from "../outcomes.ts";
import { choicesParam, textParam } from "../query.ts";
import { type Call, fail, type Route, type Services } from "../route.ts";
import { jsonArray, slices, streamed } from "../slices.ts";

/** Room for the ids of a flood. */
const MAX_IDS_BYTES = 4 * 2 ** 20;

const VERBS = [
  { verb: "ack", type: "acknowledge", role: "operator" },
  { verb: "shelve", type: "shelve", role: "operator" },
  { verb: "out-of-service", type: "out_of_service", role: "engineer" },
  { verb: "restore", type: "restore", role: "operator" },
] as const;

export const alarmRoutes: Route[] = [
  { method: "GET", path: "/api/alarms", role: "viewer", handle: list },
  { method: "GET", path: "/api/alarms/changes", role: "viewer", handle: changes },
  ...VERBS.flatMap(({ verb, type, role }): Route[] => {
    const route = {
      method: "POST",
      role,
      handle: (c: Call, services: Services) => ask(c, { services, type }),
    } as const;
    return [
      { ...route, path: `/api/alarms/:id/${verb}` },
      { ...route, path: `/api/alarms/${verb}`, maxBodyBytes: MAX_IDS_BYTES },
    ];
  }),
];

function list(c: Call, { gateway: { alarms } }: Services): Response {
  const states: string[] = choicesParam(c, "state", [...ALARM_STATES, "normal"]) ??
    ["unacknowledged", "acknowledged", "returned"];
  const priorities = choicesParam(c, "priority", PRIORITIES) ?? PRIORITIES;
  const source = textParam(c, "source");
  return streamed(jsonArray(slices(states.includes("normal") ? alarms.allIds() : alarms.ids()), (id) => {
    const alarm = alarms.get(id);
    const fits = alarm && states.includes(alarm.state) && priorities.includes(alarm.priority);
    return fits && (source ?? alarm.source) === alarm.source ? alarm : undefined;
  }));
}

function changes(c: Call, { gateway }: Services): Response {
  return streamed(alarmNews(gateway.alarms, textParam(c, "since") ?? "").pieces);
}

/** Of one alarm, which is the answer; or of `ids`, answered with the count of those that changed. */
async function ask(c: Call, { services, type }: { services: Services; type: Request["type"] }): Promise<Response> {
  const { gateway, gateway: { alarms }, access } = services;
  const body = await readJson(c);
  const one = c.req.param("id");
  const ids = one === undefined ? idsOf(body) : [one];
  const by = { user: c.get("caller").name, comment: noteOf(body.comment, '"comment"') };
  const request: Request = type === "shelve" ? { type, ...by, forMs: shelveMsOf(body) } : { type, ...by };
  for await (const slice of slices(ids)) {
    for (const id of slice) {
      const { state } = alarms.get(id) ?? fail(404, `there is no alarm ${JSON.stringify(id.slice(0, 200))}`);
      if (state !== "out_of_service") continue;
      if (type === "shelve") fail(409, `${id} is out of service, and cannot be shelved`);
      if (type === "restore") admit(c, { route: { role: "engineer", maxBodyBytes: MAX_IDS_BYTES }, access });
    }
  }
  const counts: Promise<number | string>[] = [];
  // A cabinet's alarm is acknowledged in the cabinet, and only then here.
  const isRemote = (id: string): boolean => type === "acknowledge" && gateway.cabinets.ofAlarm(id) !== undefined;
  const remote: string[] = [];
  for await (const slice of slices(ids)) {
    remote.push(...slice.filter((id) => isRemote(id) && !alarms.get(id)!.acknowledged));
    counts.push(alarms.request(slice.filter((id) => !isRemote(id)), request).catch(messageOf));
  }
  const result = remote.length > 0 ? await gateway.cabinets.acknowledge({ ids: remote, ...by }) : undefined;
  if (result && result.outcome !== "done") return outcomeAnswer(c, result);
  let changed = remote.length;
  for (const count of await Promise.all(counts)) {
    if (typeof count === "string") fail(503, `it has taken effect, but is not on disk yet: ${count}`);
    changed += count;
  }
  return c.json(one === undefined ? { changed } : alarms.get(one));
}

function idsOf({ ids }: Record<string, unknown>): string[] {
  return Array.isArray(ids) && ids.every((id) => typeof id === "string")
    ? ids
    : fail(400, 'the request body needs "ids", as a list of the ids of alarms');
}

function shelveMsOf(body: Record<string, unknown>): number {
  const ms = parseDuration(textField(body, "for")) ?? 0;
  return ms >= 1000 && ms <= MAX_SHELVE_MS ? ms : fail(400, '"for" must be a time from 1s to 24h (try "30m")');
}
