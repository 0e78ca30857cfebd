import assert from "node:assert/strict";
import { sentenceOf } from "../../gateway/redundancy/ring/conditions.ts";
import { say } from "../../gateway/redundancy/ring/messages.ts";
import { plain } from "../../messages/message.ts";
import { english } from "../support/english.ts";
import { SimulatedRing } from "./simulated_ring.ts";

/** Why station 1 will not re-arm, as station 0 is told. */
async function refusal(ring) {
  ring.runners[0].take({ kind: "order", id: "1", to: 1, order: { action: "rearm" }, user: "kim" });
  await ring.clock.until(() => ring.answers.length > 0);
  return ring.answers[0].error;
}

Deno.test("another station's refusal comes with its Korean and its code", async () => {
  assert.deepEqual(await refusal(await SimulatedRing.running({ size: 3 })), say.armedAlready);
});

Deno.test("a refusal from a station that sends only English reads", async () => {
  const ring = await SimulatedRing.running({ size: 3 });
  const { deliver } = ring;
  ring.deliver = (bytes, hop) => deliver.call(ring, ring.codec.encode(english(ring.codec.decode(bytes))), hop);
  assert.deepEqual(await refusal(ring), plain("automatic switching is armed already"));
});

Deno.test("an address that cannot be bound is explained in both languages", async () => {
  const ring = await SimulatedRing.running({ size: 3 });
  const detail = { code: "test.absent", en: "no such address", ko: "없는 주소" };
  const fault = () => ring.sights[0].faults.find(({ kind }) => kind === "address");
  await ring.clock.until(() => (ring.runners[0].take({ kind: "unbound", medium: "a", detail }), fault()));
  assert.match(sentenceOf(fault()).en, /^Station s0 cannot use no such address/);
  assert.match(sentenceOf(fault()).ko, /주소 사용 불가: 없는 주소/);
});
