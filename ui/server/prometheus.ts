/** Prometheus's text format, version 0.0.4. */

export const PROMETHEUS_TYPE = "text/plain; version=0.0.4; charset=utf-8";

export interface Point {
  /** A point with no value is left out. */
  value: number | boolean | undefined;
  labels?: Record<string, string>;
  /** `_bucket`, `_sum` or `_count`, in a histogram. */
  suffix?: string;
}

export interface Metric {
  /** Without `twinline_`. */
  name: string;
  type: "gauge" | "counter" | "histogram";
  help: string;
  points: Point[];
}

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
