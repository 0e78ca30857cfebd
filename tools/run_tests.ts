// Builds the executable, runs every test against it, and ends with the line "N passed, N failed".
// Arguments go to `deno test`: a folder, a file or --filter.
// With --unit first, it builds nothing, and runs the unit tests unless paths are given.
import { fileURLToPath } from "node:url";

const UNIT_PATHS = [
  "data",
  "drivers",
  "gateway",
  "messages",
  "ui",
  "tests/imports_test.ts",
  "tests/catalogues_test.ts",
];
/** The flags of `deno test` whose value may be the next argument, which is then no path. */
const FLAGS_WITH_VALUE = [
  "--filter",
  "--reporter",
  "--retry",
  "--repeats",
  "--shard",
  "--related",
  "--seed",
  "--ext",
  "--preload",
  "--require",
  "--conditions",
  "--import-map",
  "--config",
  "-c",
  "--cert",
  "--location",
  "--coverage-threshold",
];

const cwd = fileURLToPath(new URL("..", import.meta.url));
const folder = await Deno.makeTempDir({ prefix: "twinline-tests-" });
const env: Record<string, string> = { TWINLINE_CACHE: `${folder}/cache` };

async function deno(args: string[]): Promise<boolean> {
  return (await new Deno.Command(Deno.execPath(), { args, cwd, env }).spawn().status).success;
}

function test(args: string[]): Promise<boolean> {
  return deno(["test", "-A", "--no-check", "--parallel", `--junit-path=${folder}/report.xml`, ...args]);
}

async function buildAndTest(args: string[]): Promise<boolean> {
  if (Deno.build.os === "linux") {
    env.TWINLINE_EXECUTABLE = `${folder}/twinline`;
    if (!await deno(["run", "-A", "tools/build.ts", "--output", env.TWINLINE_EXECUTABLE])) return false;
  }
  return await test(args);
}

function testUnits(args: string[]): Promise<boolean> {
  const hasPath = args.some((arg, index) => !arg.startsWith("-") && !FLAGS_WITH_VALUE.includes(args[index - 1] ?? ""));
  return test(hasPath ? args : [...UNIT_PATHS, ...args]);
}

const success = await (Deno.args[0] === "--unit" ? testUnits(Deno.args.slice(1)) : buildAndTest(Deno.args));
const report = await Deno.readTextFile(`${folder}/report.xml`).catch(() => "");
await Deno.remove(folder, { recursive: true });
const count = (pattern: RegExp): number => report.match(pattern)?.length ?? 0;
const [all, skipped, failed] = [count(/<testcase\b/g), count(/<skipped\b/g), count(/<(failure|error)\b/g)];
if (skipped > 0) console.log(`${skipped} skipped, each with its reason in its name`);
console.log(`${all - skipped - failed} passed, ${Math.max(failed, Number(!success))} failed`);
Deno.exit(Number(!success));
