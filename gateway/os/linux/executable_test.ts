import assert from "node:assert/strict";
import { copyFileSync, mkdirSync, readdirSync, realpathSync, utimesSync } from "node:fs";
import { notLinux, testUnless } from "../../../tests/support/skip.ts";
import { scratchFolder, startProcess } from "../../../tests/support/twinline.ts";
import { processorOf, pruneUnpacked } from "./executable.ts";

testUnless(notLinux, "a compiled file's processor is read from its ELF header", async () => {
  assert.equal(await processorOf(Deno.execPath()), Deno.build.arch);
});

testUnless(notLinux, "a compiled file knows its path after a rollback has removed it", async () => {
  using folder = scratchFolder();
  const staged = `${realpathSync(folder.path)}/twinline.new-0123abcd`;
  copyFileSync(Deno.execPath(), staged);
  const program = `
    import { ownExecutable } from "${import.meta.resolve("./executable.ts")}";
    Object.defineProperty(Deno, "build", { value: { ...Deno.build, standalone: true } });
    Deno.removeSync(Deno.execPath());
    console.log(ownExecutable());`;
  await using running = startProcess([staged, "eval", program]);
  assert.equal(await running.exited, 0, running.stderr);
  assert.equal(running.stdout, `${staged}\n`);
});

testUnless(notLinux, "unpacked versions go, but for those that are installed, running or new", async () => {
  using folder = scratchFolder();
  const [installed, running, young, old] = [..."1234"].map((digit) => `program-${digit.repeat(16)}`);
  const home = `${folder.path}/cache`;
  for (const name of [installed, running, young, old, `runtime-${"5".repeat(16)}`, "other"]) {
    mkdirSync(`${home}/${name}`, { recursive: true });
    if (name !== young) utimesSync(`${home}/${name}`, 1000, 1000);
  }
  await using process = startProcess(["/bin/sh", "-c", "echo up; read line", running], { stdio: "pipe" });
  await process.prints(/up/);
  await pruneUnpacked([folder.write("twinline", `unpack ${installed}/twinline.js`), `${folder.path}/absent`], home);
  assert.deepEqual(readdirSync(home).sort(), ["other", installed, running, young]);
});
