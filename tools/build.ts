// Writes dist/twinline: with `deno compile` where its runtime can be had, and else in the self-extracting form.
import { dirname, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { bundleProgram } from "./bundle.ts";
import { selfExtracting, V8_FLAGS } from "./self_extracting.ts";

const COMPILE_LIMIT_MS = 120_000;
/** The code cache would be /tmp/deno-compile-twinline.cache, where any user could put code for the gateway to run. */
const COMPILE_FLAGS = ["-A", "--no-config", "--no-check", "--no-code-cache", V8_FLAGS];

const { values } = parseArgs({
  options: { target: { type: "string" }, output: { type: "string" }, "self-extracting": { type: "boolean" } },
});
const output = resolve(values.output ?? fileURLToPath(new URL("../dist/twinline", import.meta.url)));
const draft = `${output}.${Deno.pid}.new`;

/** Gives why `deno compile` failed, or nothing. */
async function compile(program: string): Promise<string | undefined> {
  // Outside the project, so that node_modules is not embedded.
  const cwd = await Deno.makeTempDir();
  try {
    await Deno.writeTextFile(`${cwd}/twinline.js`, program);
    const target = values.target ? ["--target", values.target] : [];
    const { success, stderr } = await new Deno.Command(Deno.execPath(), {
      args: ["compile", ...COMPILE_FLAGS, ...target, "--output", "twinline", "twinline.js"],
      cwd,
      env: { NO_COLOR: "1" },
      signal: AbortSignal.timeout(COMPILE_LIMIT_MS),
    }).output();
    if (success) return void await Deno.copyFile(`${cwd}/twinline`, draft);
    const said = new TextDecoder().decode(stderr);
    if (/download|sending request/i.test(said)) return "its base runtime could not be downloaded";
    return /^error: (.*)/m.exec(said)?.[1] ?? "it did not finish";
  } finally {
    await Deno.remove(cwd, { recursive: true });
  }
}

await Deno.mkdir(dirname(output), { recursive: true });
const program = await bundleProgram();
const failure = values["self-extracting"] ? "it was not asked for" : await compile(program);
if (failure && (values.target ?? Deno.build.target) !== Deno.build.target) {
  console.error(`A build for ${values.target} needs deno compile, which failed: ${failure}`);
  Deno.exit(1);
}
if (failure) await Deno.writeFile(draft, await selfExtracting(program), { mode: 0o755 });
await Deno.rename(draft, output);
const form = failure ? `in the self-extracting form (deno compile was not used: ${failure})` : "with deno compile";
console.log(`Wrote ${output}, ${Math.round((await Deno.stat(output)).size / 1e6)} MB, ${form}`);
Deno.exit(0);
