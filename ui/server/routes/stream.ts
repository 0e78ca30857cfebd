import { z } from "zod";
import { withAlarms } from "../alarm_changes.ts";
import { json } from "../body.ts";
import { refusing } from "../checking.ts";
import type { EventSource } from "../event_streams.ts";
import { textField } from "../fields.ts";
import { converted, namesIn, text } from "../parameters.ts";
import { POLL } from "../polls.ts";
import { dependent, verbatim } from "../query.ts";
import { fail } from "../refusal.ts";
import { type Call, type Route, route, type Services, type WithQuery } from "../route.ts";
import { TagChanges } from "../tag_changes.ts";
import { say } from "./messages.ts";
import { deviceTagIds } from "./tags.ts";

const MAX_CHOSEN_TAGS = 500;

const NAMES = refusing(z.array(z.string()).max(MAX_CHOSEN_TAGS), say.tooManyFollowed({ max: MAX_CHOSEN_TAGS }));
const QUERY = {
  device: text("Follows the tags of this device"),
  tags: dependent(
    verbatim(
      converted(namesIn, NAMES).optional().describe("Follows these tags, or none if it is empty; not with device"),
    ),
    (own, { text, earlier }) => text !== undefined && earlier.device ? fail(400, say.tagsAndDevice) : own(),
  ),
  alarms: verbatim(text("Adds the alarms that change after this cursor, or all of them at first if it is empty")),
  poll: POLL,
};

/** As many as the largest picture names, with room for a faceplate and an editor's additions. */
const MAX_POSTED_TAGS = 12_000;
const NOT_NAMES = say.needsNames({ max: MAX_POSTED_TAGS });
const POLL_START = z.object({
  tags: refusing(z.array(refusing(z.string(), NOT_NAMES)).max(MAX_POSTED_TAGS), NOT_NAMES)
    .describe("Starts to follow these tags, as poll=start does"),
  alarms: textField("As in the query").optional(),
});

export const streamRoutes: Route[] = [
  route({ method: "GET", path: "/api/stream", role: "viewer", query: QUERY, handle: stream }),
  route({
    method: "POST",
    path: "/api/stream",
    role: "viewer",
    onlyAsks: true,
    despiteStall: true,
    maxBodyBytes: 2 ** 21,
    body: json(POLL_START),
    handle: (c, services, { body: { tags, alarms } }) =>
      stream(c, services, { query: { tags, alarms, device: undefined, poll: "start" } }),
  }),
];

function stream(c: Call, services: Services, { query }: WithQuery<typeof QUERY>): Response {
  const { device, tags: names, alarms: since, poll } = query;
  if (device) deviceTagIds(device, services);
  const start = (): EventSource => {
    const tags = new TagChanges(services.gateway, { names, device });
    return since === undefined ? tags : withAlarms(tags, { alarms: services.gateway.alarms, since });
  };
  return poll ? services.polls.answer(c, { poll, start }) : services.streams.open(c, start);
}
