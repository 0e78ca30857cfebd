import type { GatewayApi } from "../../../gateway/api.ts";
import type { EventSource } from "../event_streams.ts";
import { required } from "../parameters.ts";
import { POLL } from "../polls.ts";
import { fail } from "../refusal.ts";
import { type Route, route } from "../route.ts";
import type { TrafficBatch } from "../shapes.ts";
import { streamedList } from "../streamed.ts";
import { say } from "./messages.ts";

const MAX_WAITING_ENTRIES = 500;

export const lineRoutes: Route[] = [
  {
    method: "GET",
    path: "/api/lines",
    role: "viewer",
    handle: async (_, { gateway }) => streamedList(await gateway.lineViews()),
  },
  route({
    method: "GET",
    path: "/api/lines/traffic",
    role: "engineer",
    query: { line: required(say.lineRequired).describe("A name from /api/lines"), poll: POLL },
    handle(c, { gateway, polls, streams }, { query: { line, poll } }) {
      const start = (): EventSource => followLine(gateway, line);
      return poll ? polls.answer(c, { poll, start }) : streams.open(c, start);
    },
  }),
];

/** A line's traffic for one client, who is told how much was left out when it does not keep up. */
export function followLine(gateway: Pick<GatewayApi, "monitor">, line: string): EventSource {
  let batch: TrafficBatch = { entries: [], dropped: 0 };
  const close = gateway.monitor(line, (entry) => {
    if (batch.entries.push(entry) <= MAX_WAITING_ENTRIES) return;
    batch.entries.shift();
    batch.dropped++;
  }) ?? fail(404, say.noLine({ name: line }));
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
