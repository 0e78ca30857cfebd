import { z } from "zod";
import { ALARM_STATES, MAX_SHELVE_MS, type Request } from "../../../gateway/alarms/api.ts";
import { slices } from "../../../gateway/base/turns.ts";
import { parseDuration } from "../../../gateway/base/units.ts";
import { PRIORITIES } from "../../../gateway/core/tags/alarm_settings.ts";
import { messageOf } from "../../../messages/error.ts";
import type { Message } from "../../../messages/message.ts";
import { admit } from "../access/guard.ts";
import { alarmNews } from "../alarm_changes.ts";
import { json } from "../body.ts";
import { refusing } from "../checking.ts";
import { noteField, textField } from "../fields.ts";
import { outcomeAnswer } from "../outcomes.ts";
import { choices, text, time } from "../parameters.ts";
import { fail } from "../refusal.ts";
import { type Call, type Route, route, type Services, type WithQuery } from "../route.ts";
import { jsonArray, streamed } from "../streamed.ts";
import { say } from "./messages.ts";

/** Room for the ids of a flood. */
const MAX_IDS_BYTES = 8 * 2 ** 20;

const LIST = {
  state: choices([...ALARM_STATES, "normal"]).default(["unacknowledged", "acknowledged", "returned"]).describe(
    "Only the alarms in these states",
  ),
  priority: choices(PRIORITIES).optional().describe("Only the alarms of these priorities"),
  source: text("Only the alarms of this source"),
};

const IDS = refusing(z.array(refusing(z.string(), say.needsIds)), say.needsIds).describe("The alarms' ids");
const COMMENT = noteField('"comment"', "For the alarm's history");
const SHELVE_MS = textField("How long, from 1s to 24h, such as 30m").transform((text) => parseDuration(text) ?? 0)
  .pipe(refusing(z.number().min(1000).max(MAX_SHELVE_MS), say.badShelveTime));

const SEEN = z.object({
  comment: COMMENT,
  time: time().optional().describe("The time of the occurrence that was seen. A later one is not acknowledged"),
});
const SEEN_SEVERAL = {
  comment: COMMENT,
  times: refusing(z.array(time()), say.needsTimes).optional().describe("For each id, the time of the occurrence seen"),
};
const NOTED = z.object({ comment: COMMENT.pipe(refusing(z.string(), say.needsComment)) });
const COMMENTED = z.object({ comment: COMMENT });
const TIMED = z.object({ comment: COMMENT, for: SHELVE_MS });

const VERBS = [
  { verb: "ack", type: "acknowledge", role: "operator", fields: SEEN },
  { verb: "note", type: "note", role: "operator", fields: NOTED },
  { verb: "shelve", type: "shelve", role: "operator", fields: TIMED },
  { verb: "out-of-service", type: "out_of_service", role: "engineer", fields: COMMENTED },
  { verb: "restore", type: "restore", role: "operator", fields: COMMENTED },
] as const;

/** `ids` and `times` are of a request for several, and `for` of one to shelve. */
type Asked = { ids?: string[]; times?: number[]; time?: number; comment?: string; for?: number };

export const alarmRoutes: Route[] = [
  route({ method: "GET", path: "/api/alarms", role: "viewer", query: LIST, handle: list }),
  route({
    method: "GET",
    path: "/api/alarms/changes",
    role: "viewer",
    query: { since: text("The cursor of the answer before; without it, every alarm is given") },
    handle: (_, { gateway }, { query }) => streamed(alarmNews(gateway.alarms, query.since ?? "").pieces),
  }),
  route({
    method: "POST",
    path: "/api/notes",
    role: "operator",
    despiteStall: true,
    body: json(NOTED),
    async handle(c, { gateway }, { body: { comment } }) {
      await gateway.alarms.note({ user: c.get("caller").name, comment })
        .catch((error) => fail(503, say.notStored({ cause: messageOf(error) })));
      return c.json({}, 201);
    },
  }),
  ...VERBS.flatMap(({ verb, type, role, fields }): Route[] => {
    const handle = (c: Call, services: Services, { body }: { body: Asked }): Promise<Response> =>
      ask(c, { services, type, body });
    const several = json<Asked>(z.object({ ids: IDS, ...fields === SEEN ? SEEN_SEVERAL : fields.shape }));
    const common = { method: "POST", role, despiteStall: true, handle } as const;
    return [
      route({ ...common, path: `/api/alarms/:id/${verb}`, body: json<Asked>(fields) }),
      route({ ...common, path: `/api/alarms/${verb}`, maxBodyBytes: MAX_IDS_BYTES, body: several }),
    ];
  }),
];

function list(_: Call, { gateway: { alarms } }: Services, { query }: WithQuery<typeof LIST>): Response {
  const { state: states, priority: priorities = PRIORITIES, source } = query;
  const ids = states.includes("normal") ? alarms.allIds() : alarms.ids();
  return streamed(jsonArray(slices(ids, { size: 100 }), (id) => {
    const alarm = alarms.get(id);
    const fits = alarm && states.includes(alarm.state) && priorities.includes(alarm.priority);
    return fits && (source ?? alarm.source) === alarm.source ? alarm : undefined;
  }));
}

/**
 * Of one alarm, which is the answer; or of `ids`, answered with the count of those that changed and the ids of those
 * that came `later`.
 */
async function ask(
  c: Call,
  { services, type, body }: { services: Services; type: Request["type"]; body: Asked },
): Promise<Response> {
  const { gateway, gateway: { alarms }, access } = services;
  const one = c.req.param("id");
  const ids = one === undefined ? body.ids! : [one];
  const by = { user: c.get("caller").name, comment: body.comment };
  const seenMs = body.time === undefined ? body.times : [body.time];
  if (seenMs && seenMs.length !== ids.length) fail(400, say.needsTimes);
  const times = new Map(seenMs?.map((timeMs, index) => [ids[index]!, new Date(timeMs).toISOString()]));
  const request: Request = type === "shelve" ? { type, ...by, forMs: body.for! } : { type, ...by, times };
  for await (const slice of slices(ids)) {
    for (const id of slice) {
      const { state } = alarms.get(id) ?? fail(404, say.noAlarm({ quotedId: JSON.stringify(id.slice(0, 200)) }));
      if (state !== "out_of_service") continue;
      if (type === "shelve") fail(409, say.cannotShelve({ id }));
      if (type === "restore") admit(c, { route: { role: "engineer", maxBodyBytes: MAX_IDS_BYTES }, access });
    }
  }
  const counts: Promise<number | Message>[] = [];
  const [remote, later] = [[] as string[], [] as string[]];
  for await (const slice of slices(ids)) {
    const own: string[] = [];
    for (const id of slice) {
      const { acknowledged, time } = alarms.get(id)!;
      const waits = type === "acknowledge" && !acknowledged;
      const isLater = waits && (times.get(id) ?? time) !== time;
      if (isLater) later.push(id);
      // A cabinet's alarm is acknowledged in the cabinet, and only then here.
      const isRemote = waits && !isLater && gateway.cabinets.ofAlarm(id) !== undefined;
      (isRemote ? remote : own).push(id);
    }
    counts.push(alarms.request(own, request).catch(messageOf));
  }
  const result = remote.length > 0 ? await gateway.cabinets.acknowledge({ ids: remote, ...by }) : undefined;
  if (result && result.outcome !== "done") return outcomeAnswer(c, result);
  let changed = remote.length;
  for (const count of await Promise.all(counts)) {
    if (typeof count !== "number") fail(503, say.notStored({ cause: count }));
    changed += count;
  }
  if (one === undefined) return c.json({ changed, later: seenMs && later });
  return later.length > 0
    ? fail(409, say.occurredAgain({ id: one, time: alarms.get(one)!.time }))
    : c.json(alarms.get(one));
}
