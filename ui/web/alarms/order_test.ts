import assert from "node:assert/strict";
import { inListOrder, listed, worstOf } from "./order.ts";

const at = (seconds) => new Date(seconds * 1000).toISOString();
const alarm = (id, more) => ({ id, priority: "medium", active: true, acknowledged: false, time: at(0), ...more });
const idsOf = (list) => list.toSorted(inListOrder).map(({ id }) => id);

Deno.test("an acknowledged leak comes before an unacknowledged door that is shut again", () => {
  const all = [
    alarm("door", { priority: "low", active: false, time: at(9) }),
    alarm("trip", { priority: "critical", active: false }),
    alarm("level", { time: at(5) }),
    alarm("leak", { priority: "critical", acknowledged: true }),
  ];
  assert.deepEqual(idsOf(all.map((one) => listed(one))), ["leak", "level", "trip", "door"]);
  assert.equal(worstOf(all).id, "leak");
});

Deno.test("an alarm that comes and goes keeps its place, until it has been quiet for a long time", () => {
  const others = [alarm("new", { time: at(2) }), alarm("old"), alarm("low", { priority: "low" })].map((it) =>
    listed(it)
  );
  let flapping = listed(alarm("flap", { time: at(1) }));
  for (let step = 0; step < 10; step++) {
    flapping = listed(alarm("flap", { time: at(10 + (step >> 1)), active: step % 2 === 0 }), flapping);
    assert.deepEqual(idsOf([...others, flapping]), ["new", "flap", "old", "low"]);
  }
  assert.equal(idsOf([...others, listed(alarm("flap", { time: at(900) }), flapping)])[0], "flap");
});
