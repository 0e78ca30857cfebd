import assert from "node:assert/strict";
import { waitFor } from "../../../tests/support/wait.ts";
import { MAX_STREAMS } from "../event_streams.ts";
import { eventsOf, startBench } from "../test_bench.ts";

Deno.test("the stream", async (t) => {
  await using bench = await startBench();
  const { tags } = bench.gateway;
  const set = (name, value) => {
    tags.set(tags.find(name), value);
    tags.commit(Date.now());
  };

  await t.step("starts with every tag of a device", async () => {
    const events = eventsOf(await bench.fetch("/api/stream?device=plc"));
    assert.equal((await events.next()).value.tags.length, 1203);
    await events.return();
  });

  await t.step("gives the latest change of the chosen tags alone, then heartbeats", async () => {
    const events = eventsOf(await bench.fetch("/api/stream?tags=plc.level,plc.other"));
    const next = async () => (await events.next()).value;
    assert.partialDeepStrictEqual((await next()).tags, [{ name: "plc.level", value: 0 }]);
    for (const name of ["plc.level", "plc.온도"]) for (const value of [1, 2, 3]) set(name, value);
    const changed = await waitFor(async () => (await next()).tags.map(({ name, value }) => `${name}=${value}`).join());
    assert.equal(changed, "plc.level=3");
    const heartbeat = await next();
    assert.deepEqual([heartbeat.tags, Object.keys(heartbeat.confirmed)], [[], ["plc.level"]]);
    await events.return();
  });

  await t.step("sends at most ten batches a second", async () => {
    const timer = setInterval(() => set("plc.level", performance.now()), 2);
    const startMs = performance.now();
    let batches = 0;
    for await (const _ of eventsOf(await bench.fetch("/api/stream?tags=plc.level"))) if (++batches > 5) break;
    clearInterval(timer);
    assert.ok(performance.now() - startMs >= 500);
  });

  await t.step("is refused past the limit, and clients that leave free their places", async () => {
    const allClosed = () => waitFor(async () => /^twinline_streams 0$/m.test((await bench.ask("/metrics")).body));
    await allClosed();
    const open = [];
    while (open.length < MAX_STREAMS) open.push(await bench.fetch("/api/stream?tags="));
    assert.equal((await bench.ask("/api/stream")).status, 503);
    await Promise.all(open.map(({ body }) => body.cancel()));
    await allClosed();
  });
});
