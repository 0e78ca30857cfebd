import assert from "node:assert/strict";
import { readdirSync, statSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { scratchFolder } from "../../../tests/support/twinline.ts";
import { selfExtracting } from "../../../tools/self_extracting.ts";
import { admitFile } from "./admit_file.ts";
import { MAX_FILE_BYTES } from "./api.ts";
import { partsAreWhole } from "../../os/linux/executable.ts";
import { makeSigningKey, publicKeyOf, signed } from "./signature.ts";

Deno.test("a file that outgrows the limit is not executable meanwhile, and leaves nothing", async () => {
  using folder = scratchFolder();
  const staged = `${folder.path}/new`;
  async function* content() {
    yield new Uint8Array(10);
    assert.deepEqual([statSync(staged).size, statSync(staged).mode & 0o177], [10, 0]);
    yield new Uint8Array(MAX_FILE_BYTES);
  }
  await assert.rejects(admitFile({ content: content() }, { staged, trust: [] }), { kind: "too_large" });
  await assert.rejects(admitFile({ content: [], bytes: MAX_FILE_BYTES + 1 }, { staged, trust: [] }), /over 400 MB/);
  assert.deepEqual(readdirSync(folder.path), []);
});

Deno.test("a folder that cannot take the file is named", async () => {
  using folder = scratchFolder();
  const staged = `${folder.path}/absent/new`;
  await assert.rejects(admitFile({ content: [] }, { staged, trust: [] }), { kind: "disk", message: /absent \(the/ });
});

Deno.test("a file that was cut short or damaged in either part, and then signed, is refused before it runs", async () => {
  using folder = scratchFolder();
  const packed = gzipSync(Array.from({ length: 50_000 }, (_, index) => index ** 3).join());
  const [key, whole] = [makeSigningKey(), await selfExtracting("1 + 1", { name: "runtime", packed })];
  const place = { staged: `${folder.path}/new`, trust: [publicKeyOf(key)] };
  const cut = [1, 8, 20, 1000, packed.length].map((bytes) => whole.subarray(0, -bytes));
  const damaged = [5000, 200_000, -6, -11].map((at) => whole.with(at, whole.at(at) ^ 1));
  for (const file of [...cut, ...damaged]) {
    await assert.rejects(admitFile({ content: [signed(file, key)] }, place), /damaged or cut short before/);
  }
  assert.equal(await partsAreWhole(folder.write("whole", signed(whole, key))), true);
});
