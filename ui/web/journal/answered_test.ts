import assert from "node:assert/strict";
import { withoutAnswered } from "./answered.ts";

Deno.test("an outcome stands for its own request, and a request with none stays", () => {
  const entries = [{ value: 2 }, { value: 1, outcome: "unknown", error: "timeout" }, { value: 1 }, { value: 1 }, null]
    .map((data, id) => ({ id, kind: "write", key: "plc.setpoint", user: "kim", data }));
  assert.deepEqual(withoutAnswered(entries).map(({ id }) => id), [0, 1, 3, 4]);
});

Deno.test("an outcome whose error has its Korean and its code stands for its request too", () => {
  const error = { error: "timeout", errorKo: "응답 없음", errorCode: "line.timeout" };
  const entries = [{ value: 1, outcome: "unknown", ...error }, { value: 1 }]
    .map((data, id) => ({ id, kind: "write", key: "plc.setpoint", user: "kim", data }));
  assert.deepEqual(withoutAnswered(entries).map(({ id }) => id), [0]);
});
