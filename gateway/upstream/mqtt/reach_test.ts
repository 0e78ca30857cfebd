import assert from "node:assert/strict";
import { ReachPolicy } from "../../redundancy/pair/reach.ts";
import { brokerReach } from "./reach.ts";

/** Whether an active node with one device up hands over, given each node's contact with the broker. */
function handsOver(active, standby) {
  const ours = `u${brokerReach(active, { leading: true, brokers: 1 })}`;
  const theirs = `u${brokerReach(standby, { leading: false, brokers: 1 })}`;
  return new ReachPolicy().judge(ours, { theirs, nowMs: 0, holdMs: 0 }) === "reach";
}

const up = (forMs) => ({ isConnected: true, forMs, failures: 0 });
const down = (forMs) => ({ isConnected: false, forMs, failures: 3 });

Deno.test("an active that alone has lost the broker hands over", () => {
  assert.equal(handsOver(down(5000), up(60_000)), true);
});

Deno.test("a broker that stops, is away or returns for both nodes moves nothing", () => {
  assert.equal(handsOver(down(2500), up(60_000)), false);
  assert.equal(handsOver(down(60_000), down(60_000)), false);
  assert.equal(handsOver(down(60_000), up(6000)), false);
});
