import assert from "node:assert/strict";
import { readdirSync, statSync } from "node:fs";
import { scratchFolder } from "../../tests/support/twinline.ts";
import { selfExtracting } from "../../tools/self_extracting.ts";
import { admitFile } from "./admit_file.ts";
import { MAX_FILE_BYTES } from "./api.ts";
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

Deno.test("a file that was cut short and then signed is refused before it runs", async () => {
  using folder = scratchFolder();
  const [key, whole] = [makeSigningKey(), await selfExtracting("", { name: "runtime", packed: new Uint8Array(9) })];
  const place = { staged: `${folder.path}/new`, trust: [publicKeyOf(key)] };
  await assert.rejects(admitFile({ content: [signed(whole.subarray(0, -1), key)] }, place), /cut short/);
});
