// deno task fuzz [TIME] [--seed N] [--only TARGET,TARGET]: gives each target an equal share of the time.
import { inspect } from "node:util";
import { timedRun } from "../support/timed_run.ts";
import { mutator } from "./mutator.ts";
import * as texts from "./texts.ts";
import * as wires from "./wires.ts";

const TARGETS = { ...wires, ...texts };
const { durationMs, seed, choose } = timedRun("fuzz", { defaultTime: "5m" });
const names = choose(Object.keys(TARGETS));

/** Errors outside a round's own calls, any of which would end a gateway. */
const strays = [];
for (const type of ["error", "unhandledrejection"]) {
  addEventListener(type, (event) => (event.preventDefault(), strays.push(event.reason ?? event.error)));
}

let failed = false;
for (const name of names) {
  const startMs = performance.now();
  const places = new Set();
  let [round, inputs] = [seed, 0];
  do {
    const mutate = mutator(`${name} ${round}`);
    await Promise.try(TARGETS[name], mutate).catch((error) => strays.push(error));
    for (const error of strays.splice(0)) {
      const place = /^\s+at .*/m.exec(error.stack)?.[0];
      if (places.has(place)) continue;
      places.add(place);
      console.log(`FOUND by: deno task fuzz 1ms --only ${name} --seed ${round}`);
      console.log(error.stack.split("\n").slice(0, 8).join("\n"));
      console.log(`last input: ${inspect(mutate.last, { depth: 4, breakLength: Infinity }).slice(0, 500)}`);
    }
    inputs += mutate.count;
    round++;
  } while (performance.now() - startMs < durationMs / names.length);
  failed ||= places.size > 0;
  const seconds = Math.round((performance.now() - startMs) / 1000);
  console.log(`${name}: ${inputs} inputs in ${seconds} s, seeds ${seed} to ${round - 1}, ${places.size} found`);
}
Deno.exit(failed ? 1 : 0);
