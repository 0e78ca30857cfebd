import { parseArgs } from "node:util";
import { parseDuration } from "../../gateway/base/units.ts";

/** The arguments of a task that runs for a time. `choose(names)` gives those that `--only` lists, or all. */
export function timedRun(task, { defaultTime }) {
  function refuse(why) {
    console.error(`${why}\nusage: deno task ${task} [TIME] [--seed N] [--only NAME,NAME]`);
    Deno.exit(2);
  }
  let parsed;
  try {
    parsed = parseArgs({ allowPositionals: true, options: { seed: { type: "string" }, only: { type: "string" } } });
  } catch (error) {
    refuse(error.message);
  }
  const { values: { seed = String(Date.now() % 1e6), only }, positionals: [time = defaultTime] } = parsed;
  if (!/^\d+$/.test(seed)) refuse(`--seed takes a whole number, not "${seed}"`);
  return {
    seed: Number(seed),
    durationMs: parseDuration(time) || refuse(`"${time}" is not a time (try ${defaultTime})`),
    choose(names) {
      const chosen = only?.split(",") ?? names;
      if (chosen.every((name) => names.includes(name))) return chosen;
      throw new Error(`--only takes some of ${names.join(", ")}`);
    },
  };
}
