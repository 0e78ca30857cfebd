import assert from "node:assert/strict";
import { eventsOf, startBench } from "../test_bench.ts";
import { followLine } from "./lines.ts";

Deno.test("a line's traffic comes as hex and in words", async () => {
  await using bench = await startBench();
  const { name } = (await bench.ask("/api/lines")).body.find(({ devices }) => devices.includes("plc"));
  for await (const { entries } of eventsOf(await bench.fetch(`/api/lines/traffic?line=${encodeURIComponent(name)}`))) {
    const sent = entries.find(({ direction }) => direction === "sent");
    if (!sent) continue;
    assert.match(sent.hex, /^(\w\w ){2}00 00 00 06 01 03/);
    return assert.match(sent.words, /holding/);
  }
  assert.fail("the stream ended");
});

Deno.test("a client that falls behind gets the newest traffic, and the count of the rest", () => {
  const source = followLine({
    monitor(_, listener) {
      for (let i = 0; i < 520; i++) listener({ words: i });
      return () => {};
    },
  }, "line");
  const { entries, dropped } = JSON.parse(source.take()[0]);
  assert.deepEqual([dropped, entries.length, entries[0].words], [20, 500, 20]);
  assert.equal(source.hasNews(), false);
});
