import type { GatewayApi } from "../../../gateway/api.ts";
import type { EventSource } from "../event_streams.ts";
import { textParam } from "../query.ts";
import { type Call, fail, type Route, type Services } from "../route.ts";
import type { TrafficBatch } from "../shapes.ts";

const MAX_WAITING_ENTRIES = 500;

export const lineRoutes: Route[] = [
  { method: "GET", path: "/api/lines", role: "viewer", handle: (c, { gateway }) => c.json(gateway.lines()) },
  { method: "GET", path: "/api/lines/traffic", role: "engineer", handle: traffic },
];

function traffic(c: Call, { gateway, streams }: Services): Response {
  const line = textParam(c, "line") ?? fail(400, "line is required: a name from /api/lines");
  return streams.open(c, () => followLine(gateway, line));
}

/** A line's traffic for one client, who is told how much was left out when it does not keep up. */
export function followLine(gateway: Pick<GatewayApi, "monitor">, line: string): EventSource {
  let batch: TrafficBatch = { entries: [], dropped: 0 };
  const close = gateway.monitor(line, (entry) => {
    if (batch.entries.push(entry) <= MAX_WAITING_ENTRIES) return;
    batch.entries.shift();
    batch.dropped++;
  }) ?? fail(404, `there is no line "${line}" (see /api/lines)`);
  return {
    hasNews: () => batch.entries.length > 0,
    take() {
      const text = JSON.stringify(batch);
      batch = { entries: [], dropped: 0 };
      return [text];
    },
    close,
  };
}
