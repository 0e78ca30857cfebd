import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { chmodSync, lstatSync, mkdirSync, readFileSync, rmSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { scratchFolder } from "../../../tests/support/twinline.ts";
import { finishSave, forgetSave, writeFiles } from "./site_disk.ts";

const save = (path, names) =>
  writeFiles(path, {
    files: Object.fromEntries(names.map((name) => [name, Buffer.from("new")])),
    note: { user: "kim" },
  });

Deno.test("a save that fails before all its files are written leaves every file old", async () => {
  using folder = scratchFolder();
  const path = folder.write("site.yaml", "old");
  folder.write("tags", "a file, where a folder is needed");
  await assert.rejects(save(path, ["site.yaml", "tags/a.csv"]));
  assert.deepEqual([await finishSave(path), readFileSync(path, "utf8")], [undefined, "old"]);
});

Deno.test("a save that stops between two files is finished by whoever comes next", async () => {
  using folder = scratchFolder();
  const [path, list] = [folder.write("site.yaml", "old"), join(folder.path, "a.csv")];
  mkdirSync(list);
  await assert.rejects(save(path, ["site.yaml", "a.csv"]));
  rmSync(list, { recursive: true });
  assert.deepEqual(await finishSave(path), { user: "kim" });
  assert.deepEqual([path, list].map((file) => readFileSync(file, "utf8")), ["new", "new"]);
  await forgetSave(path);
  assert.equal(await finishSave(path), undefined);
});

Deno.test("a site file keeps its permissions, and one that is a link stays one", async () => {
  using folder = scratchFolder();
  const [real, path] = [folder.write("real.yaml", "old"), join(folder.path, "site.yaml")];
  chmodSync(real, 0o600);
  symlinkSync(real, path);
  await save(path, ["site.yaml"]);
  assert.deepEqual([lstatSync(path).isSymbolicLink(), statSync(real).mode & 0o777, readFileSync(real, "utf8")], [
    true,
    0o600,
    "new",
  ]);
});
