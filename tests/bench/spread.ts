export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** `median 12 ms, worst 30 ms` */
export function spreadOf(timesMs) {
  const sorted = timesMs.map(Math.round).sort((a, b) => a - b);
  return `median ${sorted[sorted.length >> 1]} ms, worst ${sorted.at(-1)} ms`;
}

/** `median 0.8 ms, 99th percentile 2.9 ms, worst 7.0 ms` */
export function percentilesOf(timesMs) {
  const sorted = timesMs.toSorted((a, b) => a - b);
  const at = (share) => `${sorted[Math.ceil(share * sorted.length) - 1].toFixed(1)} ms`;
  return `median ${at(0.5)}, 99th percentile ${at(0.99)}, worst ${at(1)}`;
}
