import assert from "node:assert/strict";
import { chmodSync, globSync, mkdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { noNamespaces } from "../support/namespaces.ts";
import { testUnless } from "../support/skip.ts";
import { EXECUTABLE, noExecutable, scratchFolder, startProcess } from "../support/twinline.ts";

const content = EXECUTABLE && readFileSync(EXECUTABLE);

/** Where `deno compile` made the executable, there is nothing to unpack and nothing to test. */
function testUnpacking(missing, name, run) {
  if (!content || content.subarray(0, 2).toString() === "#!") testUnless(noExecutable ?? missing, name, run);
}

/** Runs a shell script in `cwd` with no environment but `env`. */
async function shell(script, { cwd, env = [], before = [] }) {
  await using running = startProcess([...before, "/usr/bin/env", "-i", ...env, "/bin/sh", "-c", script], { cwd });
  return { status: await running.exited, output: running.stdout + running.stderr };
}

testUnpacking(undefined, "two first starts at once, by a link and by the PATH, unpack one private copy", async () => {
  using folder = scratchFolder();
  const cache = `${folder.path}/a shared folder`;
  mkdirSync(cache);
  chmodSync(cache, 0o755);
  symlinkSync(EXECUTABLE, `${folder.path}/gateway`);
  const env = [`TWINLINE_CACHE=${cache}`, `PATH=${folder.path}`];
  const results = await Promise.all(
    ["./gateway version", "cd / && gateway version"].map((script) => shell(script, { cwd: folder.path, env })),
  );
  for (const { output } of results) assert.match(output, /^twinline \S+\n$/);
  assert.equal(globSync("*/{runtime,program}-*/*", { cwd: cache }).length, 2);
  const modes = [cache, `${cache}/twinline-${Deno.uid()}`].map((path) => statSync(path).mode & 0o777);
  assert.deepEqual(modes, [0o755, 0o700]);
});

testUnpacking(undefined, "a file that was cut short says so, and leaves no half-unpacked program", async () => {
  using folder = scratchFolder();
  chmodSync(folder.write("twinline", content.subarray(0, 1_000_000)), 0o755);
  const { status, output } = await shell("./twinline version", { cwd: folder.path, env: [`HOME=${folder.path}`] });
  assert.equal(status, 1);
  assert.match(output, /this file is damaged: copy it again/);
  assert.deepEqual(globSync(".cache/twinline/*/*", { cwd: folder.path }), []);
});

testUnpacking(noNamespaces, "it starts with no HOME, a read-only one, or one where programs may not run", async () => {
  using folder = scratchFolder();
  symlinkSync(EXECUTABLE, `${folder.path}/twinline`);
  const script = `set -e; mkdir fixed noexec
    mount -t tmpfs none /var/tmp; mount -t tmpfs -o ro none fixed; mount -t tmpfs -o noexec none noexec
    ./twinline version; HOME=$PWD/fixed ./twinline version; HOME=$PWD/noexec ./twinline version`;
  const { output } = await shell(script, { cwd: folder.path, before: ["unshare", "--mount"] });
  assert.match(output, /^(twinline \S+\n){3}$/);
});
