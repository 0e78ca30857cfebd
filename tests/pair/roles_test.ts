import assert from "node:assert/strict";
import { SimulatedPair } from "./simulated_pair.ts";

/** North is active and south its standby. */
function settled(options) {
  const pair = new SimulatedPair(options);
  pair.nodes.forEach((node) => pair.start(node));
  pair.advance(3000);
  assert.deepEqual(pair.changes.splice(0), ["north active elected", "south standby joined"]);
  return pair;
}

const writers = (pair) => pair.writers().map(({ name }) => name).join();

Deno.test("a node that starts alone listens for two seconds, and writes once a device has answered", () => {
  const pair = new SimulatedPair();
  pair.south.reach = "dd";
  pair.start(pair.south);
  assert.ok(pair.until(() => pair.roles() === "dead active") >= 2000);
  pair.advance(5000);
  assert.deepEqual([writers(pair), pair.south.term], ["", 0]);
  pair.south.reach = "uu";
  assert.ok(pair.until(() => writers(pair) === "south" && pair.south.term === 1) >= 200);
});

Deno.test("the standby takes over from a dead active, which comes back as the standby", () => {
  const pair = settled();
  pair.kill(pair.north);
  assert.ok(pair.until(() => pair.roles() === "dead active") <= 230);
  assert.ok(pair.until(() => writers(pair) === "south") >= 200);
  pair.start(pair.north);
  pair.advance(5000);
  assert.deepEqual(pair.changes, ["south active silence", "north standby joined"]);
});

Deno.test("an active that restarts within the takeover time does not get its role back", () => {
  const pair = settled();
  pair.start(pair.north);
  pair.advance(3000);
  assert.equal(pair.roles(), "standby active");
});

Deno.test("a frozen active has no right when it wakes, and a frozen standby takes nothing", () => {
  const pair = settled();
  pair.south.frozenUntilMs = pair.nowMs + 5000;
  pair.advance(8000);
  assert.deepEqual(pair.changes, []);
  pair.north.frozenUntilMs = pair.nowMs + 5000;
  pair.advance(4000);
  pair.check = () => assert.equal(pair.writers().includes(pair.north), false);
  pair.advance(3000);
  assert.deepEqual(pair.changes, ["south active silence", "north standby yielded"]);
});

Deno.test("a standby that was cut off from everything gives way, though it is listed first", () => {
  const pair = settled();
  pair.handle(pair.north, { kind: "switchover", cause: "operator" });
  pair.advance(1000);
  pair.link({ loss: 1 });
  pair.north.reach = "dd";
  pair.advance(5000);
  assert.deepEqual([pair.roles(), writers(pair)], ["active active", "south"]);
  pair.north.reach = "uu";
  pair.advance(100);
  pair.link({ loss: 0 });
  pair.advance(1000);
  assert.equal(pair.roles(), "standby active");
});

Deno.test("either node can ask for a switchover, and with no acknowledgement the roles stay", () => {
  const pair = settled();
  for (const asker of [pair.north, pair.north]) {
    const before = writers(pair);
    pair.handle(asker, { kind: "switchover", cause: "operator" });
    assert.ok(pair.until(() => writers(pair) && writers(pair) !== before) < 150);
    pair.advance(2000);
  }
  pair.kill(pair.south);
  pair.handle(pair.north, { kind: "switchover", cause: "operator" });
  pair.advance(3000);
  const changes = ["north standby", "south active", "south standby", "north active"].map((change) =>
    `${change} operator`
  );
  assert.deepEqual(pair.changes, [...changes, "north unswitched"]);
});

Deno.test("an active whose scan thread stalls gives up its role", () => {
  const pair = settled();
  pair.north.healthy = false;
  pair.advance(1000);
  assert.deepEqual(pair.changes, ["north standby host", "south active host"]);
});

Deno.test("the role goes to the node that reaches more, and then stays for ten minutes unless nothing is reached", () => {
  const pair = settled();
  const after = (reaches, ms = 5000) => {
    [pair.north.reach, pair.south.reach] = reaches.split(" ");
    pair.advance(ms);
    return pair.roles();
  };
  assert.equal(after("ud ud"), "active standby");
  assert.equal(after("ud du"), "active standby");
  assert.equal(after("ud uu", 1000), "active standby");
  assert.equal(after("ud uu"), "standby active");
  assert.equal(after("uu ud", 590_000), "standby active");
  assert.equal(after("uu ud", 10_000), "active standby");
  assert.equal(after("dd uu"), "standby active");
});

Deno.test("a lost bus is tried on the other node once, and comes back if that does worse", () => {
  const pair = settled();
  [pair.north.reach, pair.south.reach] = ["uxx", "???"];
  pair.until(() => pair.roles() === "standby active");
  [pair.north.reach, pair.south.reach] = ["???", "xxx"];
  pair.until(() => pair.roles() === "active standby");
  [pair.north.reach, pair.south.reach] = ["uxx", "???"];
  pair.advance(700_000);
  assert.deepEqual(pair.changes, [
    "north standby trial",
    "south active trial",
    "south standby trial_failed",
    "north active trial_failed",
  ]);
});

Deno.test("with a witness, nodes that cannot hear each other keep one writer", () => {
  const pair = settled({ periodMs: 100 });
  pair.link({ loss: 1 });
  pair.check = () => assert.equal(writers(pair), "north");
  pair.advance(20_000);
  pair.check = () => {};
  pair.kill(pair.north);
  assert.ok(pair.until(() => writers(pair) === "south") < 1300);
});

Deno.test("with both the peer and the witness lost, the plant is read and nobody writes", () => {
  const pair = settled({ periodMs: 100 });
  pair.south.witnessUp = false;
  pair.kill(pair.north);
  pair.advance(5000);
  assert.deepEqual([pair.roles(), writers(pair)], ["dead active", ""]);
  pair.south.witnessUp = true;
  assert.ok(pair.until(() => writers(pair) === "south") >= 800);
});

Deno.test("replayed frames of a dead active do not keep the standby from taking over", () => {
  const pair = settled();
  const recorded = [];
  pair.onBeat = (beat, to) => to === pair.south && recorded.push(beat);
  pair.advance(2000);
  pair.kill(pair.north);
  for (const beat of recorded.slice(0, 10)) {
    pair.deliver(pair.south, { beat, path: "a" });
    pair.advance(25);
  }
  assert.equal(pair.roles(), "dead active");
});

Deno.test("with a witness, a switchover holds although the word is read before the first echo comes", () => {
  for (let seed = 1; seed <= 20; seed++) {
    const pair = settled({ seed, periodMs: 100 });
    pair.link({ delayMs: 40 });
    pair.advance(seed * 7);
    pair.handle(pair.north, { kind: "switchover", cause: "operator" });
    pair.advance(2000);
    assert.deepEqual([pair.changes, writers(pair)], [["north standby operator", "south active operator"], "south"]);
  }
});
