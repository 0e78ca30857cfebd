/** What `/metrics` is made of. */

export interface MetricPoint {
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
  /** They may be made only as they are taken, and so only once. */
  points: Iterable<MetricPoint>;
}

/** One figure, or several with labels. A name that ends in `_total` is a counter. */
export function metric(name: string, help: string, figure: MetricPoint["value"] | Iterable<MetricPoint>): Metric {
  const points = typeof figure === "object" ? figure : [{ value: figure }];
  return { name, help, type: name.endsWith("_total") ? "counter" : "gauge", points };
}
