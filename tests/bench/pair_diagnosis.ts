import { noLab } from "../lab/lab.ts";
import { waitFor } from "../support/wait.ts";
import { repeatOnPair, SETUPS, TRIALS } from "./pair_lab.ts";
import { spreadOf } from "./spread.ts";

/** From a fault until the active node names it. `dual_diagnosis` has the switches and cables of `tcp` lines. */
export async function run() {
  if (noLab) return [`not run: ${noLab}`];
  const faults = {
    tcp: { "the active is killed": killActive },
    "serial bus": { "the active is killed": killActive, "a device stops": breaking("device.unit2") },
    witness: { "the active is killed": killActive, "switch A is off": breaking("switch.a") },
  };
  const lines = [`${TRIALS} times each, with timeouts of 100 ms (target on tcp 700 ms)`];
  for (const [setup, trials] of Object.entries(faults)) {
    for (const [fault, trial] of Object.entries(trials)) {
      const results = await repeatOnPair(SETUPS[setup], trial);
      const wrong = results.filter(({ right }) => !right).length;
      lines.push(`${setup}, ${fault}: ${spreadOf(results.map(({ ms }) => ms))}; named wrongly at first ${wrong} times`);
    }
  }
  return lines;
}

async function timeDiagnosis(node, expected) {
  const startMs = performance.now();
  const named = await waitFor(async () => {
    const { role, faults } = await node.api("/api/redundancy");
    return role === "active" && faults.map(({ element }) => element).join();
  });
  return { ms: performance.now() - startMs, right: named === expected };
}

async function killActive({ lab, nodes, active, standby }) {
  const [, result] = await Promise.all([
    nodes[active].stop("SIGKILL"),
    timeDiagnosis(nodes[standby], `node.${active}`),
  ]);
  nodes[active] = await lab.start(active);
  return result;
}

function breaking(element) {
  return async ({ lab, nodes, active }) => {
    await lab.fail(element);
    const result = await timeDiagnosis(nodes[active], element);
    await lab.repair(element);
    return result;
  };
}
