import assert from "node:assert/strict";
import { metricsText } from "../prometheus.ts";
import { startBench } from "../test_bench.ts";

Deno.test("the metrics tell each device's state, with a histogram that adds up", async () => {
  await using bench = await startBench();
  const lines = (await bench.ask("/metrics")).body.trimEnd().split("\n");
  for (const line of lines) assert.match(line, /^(# (HELP|TYPE) \w+ .+|twinline_\w+(\{.+\})? \d[\d.e+-]*)$/);
  const values = (start) =>
    lines.filter((line) => line.startsWith(`twinline_${start}`)).map((line) => Number(line.split(" ").at(-1)));
  assert.deepEqual([...values('device_up{device="plc"}'), ...values('device_up{device="dead"}')], [1, 0]);
  const buckets = values('device_response_seconds_bucket{device="plc"');
  assert.deepEqual(buckets, buckets.toSorted((a, b) => a - b));
  assert.ok(buckets.at(-1) > 0);
  assert.deepEqual(values('device_response_seconds_bucket{device="plc",le="+Inf"}'), [buckets.at(-1)]);
  assert.deepEqual(values('device_response_seconds_count{device="plc"}'), [buckets.at(-1)]);
});

Deno.test("a label is escaped, and a point with no value is left out", async () => {
  const points = [{ value: true, labels: { line: 'a"\\\n' } }, { value: undefined }];
  const text = (await Array.fromAsync(metricsText([{ name: "up", type: "gauge", help: "Up.", points }]))).join("");
  assert.equal(text, '# HELP twinline_up Up.\n# TYPE twinline_up gauge\ntwinline_up{line="a\\"\\\\\\n"} 1\n');
});
