/** Prometheus's text format, version 0.0.4. */

import { slices } from "../../gateway/base/turns.ts";
import type { Metric, MetricPoint } from "../../gateway/core/metrics.ts";

export const PROMETHEUS_TYPE = "text/plain; version=0.0.4; charset=utf-8";

export async function* metricsText(metrics: Metric[]): AsyncGenerator<string> {
  for (const { name, type, help, points } of metrics) {
    let head = `# HELP twinline_${name} ${help}\n# TYPE twinline_${name} ${type}\n`;
    for await (const slice of slices(points)) {
      yield head + slice.filter(({ value }) => value !== undefined).map((point) => lineOf(name, point)).join("");
      head = "";
    }
    if (head) yield head;
  }
}

function lineOf(name: string, { value, labels = {}, suffix = "" }: MetricPoint): string {
  const pairs = Object.entries(labels).map(([key, text]) => `${key}="${escaped(text)}"`).join();
  return `twinline_${name}${suffix}${pairs && `{${pairs}}`} ${Number(value)}\n`;
}

function escaped(text: string): string {
  return text.replace(/[\\"]/g, "\\$&").replaceAll("\n", "\\n");
}
