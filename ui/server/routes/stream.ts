import { withAlarms } from "../alarm_changes.ts";
import { textParam } from "../query.ts";
import { type Call, fail, type Route, type Services } from "../route.ts";
import { TagChanges } from "../tag_changes.ts";
import { deviceTagIds } from "./tags.ts";

const MAX_CHOSEN_TAGS = 500;

export const streamRoutes: Route[] = [
  { method: "GET", path: "/api/stream", role: "viewer", handle: stream },
];

function stream(c: Call, services: Services): Response {
  const names = c.req.query("tags")?.split(",").filter((name) => name);
  const device = textParam(c, "device");
  if (names && device) fail(400, "give tags or device, not both");
  if (device) deviceTagIds(c, services);
  if (names && names.length > MAX_CHOSEN_TAGS) {
    fail(400, `tags takes at most ${MAX_CHOSEN_TAGS} names (try device, or neither for all tags)`);
  }
  const since = c.req.query("alarms");
  return services.streams.open(c, () => {
    const tags = new TagChanges(services.gateway, { names, device });
    return since === undefined ? tags : withAlarms(tags, { alarms: services.gateway.alarms, since });
  });
}
