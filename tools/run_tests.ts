// Builds the executable, runs every test against it, and ends with the line "N passed, N failed".
// Arguments go to `deno test`: a folder, a file or --filter.
import { fileURLToPath } from "node:url";

const cwd = fileURLToPath(new URL("..", import.meta.url));
const folder = await Deno.makeTempDir({ prefix: "twinline-tests-" });
const env: Record<string, string> = { TWINLINE_CACHE: `${folder}/cache` };

async function deno(args: string[]): Promise<boolean> {
  return (await new Deno.Command(Deno.execPath(), { args, cwd, env }).spawn().status).success;
}

async function test(): Promise<boolean> {
  if (Deno.build.os === "linux") {
    env.TWINLINE_EXECUTABLE = `${folder}/twinline`;
    if (!await deno(["run", "-A", "tools/build.ts", "--output", env.TWINLINE_EXECUTABLE])) return false;
  }
  return await deno(["test", "-A", "--no-check", "--parallel", `--junit-path=${folder}/report.xml`, ...Deno.args]);
}

const success = await test();
const report = await Deno.readTextFile(`${folder}/report.xml`).catch(() => "");
await Deno.remove(folder, { recursive: true });
const count = (pattern: RegExp): number => report.match(pattern)?.length ?? 0;
const [all, skipped, failed] = [count(/<testcase\b/g), count(/<skipped\b/g), count(/<(failure|error)\b/g)];
if (skipped > 0) console.log(`${skipped} skipped, each with its reason in its name`);
console.log(`${all - skipped - failed} passed, ${Math.max(failed, Number(!success))} failed`);
Deno.exit(Number(!success));
