/** Prometheus's text format, version 0.0.4. */

import type { Metric } from "../../gateway/core/metrics.ts";

export const PROMETHEUS_TYPE = "text/plain; version=0.0.4; charset=utf-8";

export function metricText({ name, type, help, points }: Metric): string {
  const lines = points.filter(({ value }) => value !== undefined).map(({ value, labels = {}, suffix = "" }) => {
    const pairs = Object.entries(labels).map(([key, text]) => `${key}="${escaped(text)}"`).join();
    return `twinline_${name}${suffix}${pairs && `{${pairs}}`} ${Number(value)}\n`;
  });
  return `# HELP twinline_${name} ${help}\n# TYPE twinline_${name} ${type}\n${lines.join("")}`;
}

function escaped(text: string): string {
  return text.replace(/[\\"]/g, "\\$&").replaceAll("\n", "\\n");
}
