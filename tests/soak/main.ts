// deno task soak [TIME] [--seed N] [--only KIND,KIND]: runs the example cabinet through random faults.
import { mkdtempSync } from "node:fs";
import { tmpdir } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { seededRandom } from "../../gateway/engineering/simulation/random.ts";
import { timedRun } from "../support/timed_run.ts";
import { startCabinet } from "./cabinet.ts";
import { checkFiles, checkHistories, checkJournals, checkWrites, levelsOf, usageOf } from "./checks.ts";
import { faultsOf } from "./faults.ts";
import { sicknessOf } from "./sickness.ts";
import { COUNTER, startTraffic } from "./traffic.ts";

/** These come in the first third only, so that the same two processes are measured through the rest. */
const ENDS_A_PROCESS = ["kill", "restart"];
/** Half of the other faults strike while one of these holds. */
const OUTSIDE = ["unplug", "noise", "halfOpen", "power", "broker"];
const CATCH_UP_MS = 60_000;
/** In a shorter run, a node's memory is still rising from its start, or from its first turn as the active. */
const WARM_MS = 600_000;

const { durationMs, seed, choose } = timedRun("soak", { defaultTime: "30m" });
const random = seededRandom(seed);
const pick = (list) => list[Math.floor(random() * list.length)];
const say = (words) => console.log(`${new Date().toISOString().slice(11, 19)} ${words}`);

/** Deals the kinds like cards, so that even a short run meets most of them. */
async function injectFaults(cabinet, { traffic, usages }) {
  const faults = { ...faultsOf(cabinet, traffic), ...sicknessOf(cabinet, traffic) };
  const kinds = choose(Object.keys(faults));
  say(`seed ${seed}; faults: ${kinds.join(", ")}`);
  let [active, standby] = await cabinet.whole();
  const startMs = performance.now();
  const share = () => (performance.now() - startMs) / durationMs;
  using _sampling = setInterval(() => {
    if (share() < 1 / 2 || cabinet.nodes.some(({ process }) => !process || process.ended)) return;
    for (const { process } of cabinet.nodes) usages.getOrInsert(process, []).push(usageOf(process.pid));
  }, 1000);
  let [deck, count] = [[], 0];
  while (share() < 1) {
    const isEarly = share() < 1 / 3 || kinds.every((kind) => ENDS_A_PROCESS.includes(kind));
    deck = deck.filter((kind) => isEarly || !ENDS_A_PROCESS.includes(kind));
    if (deck.length === 0) {
      deck = [...kinds, ...kinds.filter((kind) => ENDS_A_PROCESS.includes(kind))];
      continue;
    }
    const [kind] = deck.splice(Math.floor(random() * deck.length), 1);
    const [node, holdMs] = [pick([active, active, standby]), pick([1500, 4000, 6000])];
    traffic.diskFull = kind === "disk";
    const outside = kinds.filter((kind) => OUTSIDE.includes(kind));
    const isDouble = outside.length > 0 && !outside.includes(kind) && random() < 0.5;
    const ends = [];
    for (const each of isDouble ? [pick(outside), kind] : [kind]) {
      const [what, end] = await faults[each]({ node, active, pick });
      say(`${ends.push(end) > 1 ? "  and " : ""}${each} ${what}, with ${active.name} active`);
      await sleep(holdMs);
    }
    for (const end of ends) await end?.();
    [active, standby] = await cabinet.whole();
    count += ends.length;
  }
  say(`${count} faults in ${Math.round((performance.now() - startMs) / 1000)} s`);
}

async function soak(logFolder) {
  await using stack = new AsyncDisposableStack();
  const cabinet = await startCabinet(stack, { diskMegabytes: Math.ceil(64 + durationMs / 15_000), logFolder });
  const { nodes } = cabinet;
  const interrupt = () => stack.disposeAsync().finally(() => Deno.exit(130));
  for (const signal of ["SIGINT", "SIGTERM"]) Deno.addSignalListener(signal, interrupt);
  const traffic = startTraffic(cabinet);
  const usages = new Map();
  const findings = [];
  await injectFaults(cabinet, { traffic, usages }).catch((error) => findings.push(`${error}: ${error.cause ?? ""}`));
  await traffic.stop();
  const { writes, reads, shown, looks } = traffic;
  const done = writes.filter(({ outcome }) => outcome === "done").length;
  say(`${done} of ${writes.length} writes done; ${reads} SCADA reads of ${shown.size} values`);
  say(`${looks} comparisons of a derived tag and an alarm with their source`);
  if (looks === 0) findings.push("no derived tag was compared with its source");

  await sleep(1000);
  const until = await nodes[0].ask(`/api/tags/${COUNTER}`).then(({ time }) => time, () => new Date().toISOString());
  let behind;
  const endMs = performance.now() + CATCH_UP_MS;
  do {
    await sleep(3000);
    behind = [...checkJournals(nodes, traffic), ...checkHistories(nodes, { ...traffic, until })];
  } while (behind.length > 0 && performance.now() < endMs);

  for (const node of nodes) {
    const levels = levelsOf(usages.get(node.process) ?? [], { isWarm: durationMs >= WARM_MS });
    say(`${node.name}: ${levels.map(({ words }) => words).join(", ")}`);
    findings.push(...levels.filter(({ grew }) => grew).map(({ words }) => `${node.name} grew from ${words}`));
    await node.stop("SIGTERM");
    findings.push(...node.mishaps, ...checkFiles(node));
  }
  return [...findings, ...behind, ...traffic.wrong.slice(0, 10), ...checkWrites(writes)];
}

const logFolder = mkdtempSync(`${tmpdir()}/twinline-soak-`);
const findings = await soak(logFolder);
for (const finding of findings) console.log(`FOUND ${finding}`);
console.log(`${findings.length} found. The nodes' logs are in ${logFolder}`);
Deno.exit(findings.length ? 1 : 0);
