import assert from "node:assert/strict";
import { mkdirSync, readdirSync, utimesSync } from "node:fs";
import { notLinux, testUnless } from "../../tests/support/skip.ts";
import { scratchFolder, startProcess } from "../../tests/support/twinline.ts";
import { processorOf, pruneUnpacked } from "./executable.ts";

testUnless(notLinux, "a compiled file's processor is read from its ELF header", async () => {
  assert.equal(await processorOf(Deno.execPath()), Deno.build.arch);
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
