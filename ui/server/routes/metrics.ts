import { metric } from "../../../gateway/core/metrics.ts";
import { metricText, PROMETHEUS_TYPE } from "../prometheus.ts";
import type { Route, Services } from "../route.ts";

export const metricsRoutes: Route[] = [
  {
    method: "GET",
    path: "/metrics",
    role: "viewer",
    handle: (c, services) => c.body(metricsOf(services), 200, { "content-type": PROMETHEUS_TYPE }),
  },
];

export function metricsOf({ gateway, streams }: Services): string {
  return [...gateway.metrics(), metric("streams", "Open event streams.", streams.size)].map(metricText).join("");
}
