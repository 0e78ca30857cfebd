import assert from "node:assert/strict";
import { SimulatedClock } from "../../gateway/engineering/simulation/simulated_clock.ts";
import { waitFor } from "../../tests/support/wait.ts";
import { MAX_FOLLOWERS, Polls } from "./polls.ts";
import { startBench } from "./test_bench.ts";

Deno.test("polls give a stream's events, each once and only to their own client", async () => {
  await using bench = await startBench({ roles: ["viewer"] });
  let { body } = await bench.ask("/api/stream?tags=plc.level,plc.setpoint&poll=start");
  const first = body;
  assert.deepEqual(first.event.tags.map(({ name }) => name), ["plc.level", "plc.setpoint"]);
  bench.plant.set("plc.setpoint", 7);
  await waitFor(async () => ({ body } = await bench.ask(`/api/stream?poll=${body.next}`), body.event?.tags.length));
  assert.deepEqual(body.event.tags.map(({ name, value }) => [name, value]), [["plc.setpoint", 7]]);
  assert.equal((await bench.ask(`/api/stream?poll=${first.next}`)).status, 410);
  assert.equal((await bench.ask(`/api/stream?poll=${body.next}`, { as: await bench.signIn("viewer") })).status, 410);
});

Deno.test("many followers are told to ask less often, and those who stop asking make way", async () => {
  const clock = new SimulatedClock();
  const polls = new Polls(clock);
  let open = 0;
  const start = () => (open++, { hasNews: () => false, take: () => ["{}"], close: () => open-- });
  const call = { get: () => ({ name: "kim" }), req: { path: "/api/stream" } };
  const begin = () => polls.answer(call, { poll: "start", start });
  const answers = Array.from({ length: MAX_FOLLOWERS }, begin);
  assert.deepEqual([(await answers[0].json()).waitMs, (await answers.at(-1).json()).waitMs], [60, 1000]);
  assert.throws(begin, { status: 503 });
  await clock.advance(6000);
  assert.equal(open, 0);
  assert.equal(begin().status, 200);
});
