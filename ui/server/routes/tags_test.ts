import assert from "node:assert/strict";
import { waitFor } from "../../../tests/support/wait.ts";
import { startBench } from "../test_bench.ts";

Deno.test("the tag routes", async (t) => {
  await using bench = await startBench({ roles: ["operator"] });
  const names = async (query) => (await bench.ask(`/api/tags?${query}`)).body.map(({ name }) => name);
  const write = (tag, value, options) => bench.ask(`PUT /api/tags/${tag}`, { body: { value }, ...options });

  await t.step("list, page and search", async () => {
    const { body, headers } = await bench.ask("/api/tags?device=plc&offset=1&limit=2");
    assert.deepEqual(body.map(({ name }) => name), ["plc.setpoint", "plc.온도"]);
    assert.equal(headers.get("x-total-count"), "1203");
    assert.equal((await names("device=plc&limit=&offset=")).length, 1203);
    assert.deepEqual(await names("q=LEVEL+drum"), ["plc.level"]);
    assert.deepEqual(await names(`q=${"온도".normalize("NFD")}`), ["plc.온도"]);
    assert.deepEqual(await names("group=drum"), ["plc.level", "plc.setpoint"]);
    assert.deepEqual(await names("quality=stale,bad"), ["dead.flow"]);
    assert.deepEqual(await names("offset=5000"), []);
    assert.deepEqual((await bench.ask("/api/groups")).body, ["drum"]);
  });

  await t.step("give value, quality and time together", async () => {
    const { body: level } = await bench.ask("/api/tags/plc.level");
    assert.partialDeepStrictEqual(level, { name: "plc.level", value: 0, quality: "good", unit: "%", decimals: 1 });
    assert.equal(new Date(level.time).toISOString(), level.time);
    const { body: flow } = await bench.ask("/api/tags/dead.flow");
    assert.deepEqual([flow.value, flow.quality, typeof flow.reason], [null, "bad", "string"]);
  });

  await t.step("write to the device, in the name of the user", async () => {
    const { status, body } = await write("plc.setpoint", 42, { as: await bench.signIn("operator") });
    assert.deepEqual([status, body], [200, { outcome: "done" }]);
    await waitFor(async () => (await bench.ask("/api/tags/plc.setpoint")).body.value === 42);
    assert.equal((await bench.ask("/api/journal?key=plc.setpoint")).body[0].user, "operator");
  });

  await t.step("give each refusal its status", async () => {
    for (
      const [tag, value, expected] of [
        ["plc.setpoint", 101, 400],
        ["plc.setpoint", null, 400],
        ["plc.setpoint", { a: 1 }, 400],
        ["plc.level", 1, 403],
        ["plc.other", 1, 404],
      ]
    ) {
      const { status, body } = await write(tag, value);
      assert.deepEqual([status, body.outcome], [expected, "refused"], body.error);
    }
    for (const [outcome, expected] of [["refused", 422], ["not_sent", 503], ["unknown", 504]]) {
      using _ = bench.replace("write", () => Promise.resolve({ outcome, error: "why" }));
      const { status, body } = await write("plc.setpoint", 1);
      assert.deepEqual([status, body], [expected, { outcome, error: "why" }]);
    }
  });

  await t.step("send a repeated request to the device once", async () => {
    const writes = async () => (await bench.ask("/api/devices/plc")).body.counters.writes;
    const before = await writes();
    const keyed = (value) => write("plc.setpoint", value, { headers: { "idempotency-key": "one" } });
    const answers = [...await Promise.all([keyed(7), keyed(7)]), await keyed(7), await keyed(8)];
    assert.deepEqual(answers.map(({ status }) => status), [200, 200, 200, 400]);
    assert.equal(await writes(), before + 1);
  });
});
