import { metric } from "../../../gateway/core/metrics.ts";
import { metricsText, PROMETHEUS_TYPE } from "../prometheus.ts";
import type { Route, Services } from "../route.ts";
import { streamed } from "../streamed.ts";

export const metricsRoutes: Route[] = [
  {
    method: "GET",
    path: "/metrics",
    role: "viewer",
    handle: (_, services) => streamed(metricsOf(services), { "content-type": PROMETHEUS_TYPE }),
  },
];

export async function* metricsOf({ gateway, streams, polls }: Services): AsyncGenerator<string> {
  const open = metric("streams", "Open event streams, and pages that poll one.", streams.size + polls.size);
  yield* metricsText([...await gateway.metrics(), open]);
}
