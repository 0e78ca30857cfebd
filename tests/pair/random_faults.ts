import assert from "node:assert/strict";
import { PATHS } from "../../gateway/redundancy/pair/api.ts";
import { SimulatedPair } from "./simulated_pair.ts";

const STEPS = 25;

/** Runs one seed of random faults, and throws if a promise of docs/pair.md is broken. `Machine` replaces the roles. */
export function runSeed(seed, Machine) {
  const timing = seed % 5 === 0 ? { heartbeatMs: 5, takeoverMs: 40 } : {};
  const pair = new SimulatedPair({ seed, ...timing, periodMs: seed % 2 ? 100 : undefined, Machine });
  const { random, nodes, takeoverMs, periodMs } = pair;
  const pick = (choices) => choices[Math.floor(random() * choices.length)];
  const some = (choices) => random() < 0.5 ? choices : [pick(choices)];
  const recorded = [];
  const terms = new Map(nodes.map((node) => [node, 0]));
  pair.onBeat = (beat, to) => random() < 0.01 && recorded.push({ beat, to });
  pair.check = () => {
    for (const node of nodes) {
      if (node.term < terms.get(node)) assert.fail(`seed ${seed}: ${node.name}'s term fell`);
      terms.set(node, node.term);
    }
    if (pair.writers().length < 2) return;
    const deaf = nodes.every(({ heardMs }) => pair.nowMs - heardMs >= takeoverMs);
    if (periodMs || !deaf) assert.fail(`seed ${seed}: two writers at ${pair.nowMs}: ${pair.changes.slice(-5)}`);
  };
  const faults = [
    () => pair.link({ loss: pick([1, 1, 1, 0.9, 0.5]) }, { nodes: some(nodes), paths: some(PATHS) }),
    () => pair.link({ delayMs: takeoverMs * pick([0.2, 1, 5]) }, { nodes: some(nodes), paths: some(PATHS) }),
    () => pair.link({ loss: 0, delayMs: 1 }, { nodes: some(nodes), paths: some(PATHS) }),
    () => pair.link({ loss: 0, delayMs: 1 }),
    (node) => node.frozenUntilMs = Math.max(node.frozenUntilMs, pair.nowMs + random() ** 2 * 10 * takeoverMs),
    (node) => pair.kill(node),
    (node) => pair.start(node),
    () => nodes.forEach((node) => node.roles ?? pair.start(node)),
    (node) => node.reach = pick(["uu", "uu", "ud", "dd", "ux"]),
    (node) => node.healthy = random() < 0.6,
    (node) => node.witnessUp = random() < 0.6,
    () => pair.witnessLoss = pick([0, 0, 0.2]),
    () => pair.freezeInWrite = pick([undefined, () => random() < 0.2]),
    (node) =>
      node.roles && pair.nowMs >= node.frozenUntilMs && pair.handle(node, { kind: "switchover", cause: "operator" }),
    () => recorded.slice(0, 20).forEach(({ beat, to }) => pair.deliver(to, { beat, path: pick(PATHS) })),
  ];
  nodes.forEach((node) => pair.start(node));
  for (let step = 0; step < STEPS; step++) {
    pick(faults)(pick(nodes));
    pair.advance(random() ** 2 * (periodMs ? 3000 : 12 * takeoverMs));
  }
  repair(pair, seed);
}

/** Once all is mended the pair settles on one writer and stays so; and the standby can take over. */
function repair(pair, seed) {
  pair.link({ loss: 0, delayMs: 1 });
  Object.assign(pair, { witnessLoss: 0, freezeInWrite: undefined });
  for (const node of pair.nodes) {
    Object.assign(node, { reach: "uu", healthy: true, witnessUp: true });
    if (!node.roles) pair.start(node);
  }
  pair.advance(4000);
  const changes = pair.changes.length;
  pair.advance(500);
  const story = `seed ${seed}: ${pair.roles()}; ${pair.changes.slice(-5)}`;
  assert.deepEqual([pair.roles().split(" ").sort(), pair.writers().length, pair.changes.length], [
    ["active", "standby"],
    1,
    changes,
  ], story);
  pair.kill(pair.writers()[0]);
  pair.advance(pair.periodMs ? 14 * pair.periodMs : 2 * pair.takeoverMs + 5 * pair.heartbeatMs);
  assert.equal(pair.writers().length, 1, `${story}; nobody took over`);
}

if (import.meta.main) {
  const [count = 100_000, first = 1] = Deno.args.map(Number);
  for (let seed = first; seed < first + count; seed++) runSeed(seed);
  console.log(`${count} seeds from ${first} kept the promises`);
}
