import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { lacks, testUnless } from "../../../tests/support/skip.ts";
import { scratchFolder } from "../../../tests/support/twinline.ts";
import { makeSigningKey, publicKeyOf, signatureProblem, signed } from "./signature.ts";

const CONTENT = Buffer.from("#!/bin/sh\nexit 0\n");

Deno.test("no byte of a signed file can be changed, added or cut off", async () => {
  using folder = scratchFolder();
  const key = makeSigningKey();
  const problem = (file) => signatureProblem(folder.write("file", file), [publicKeyOf(key)]);
  const file = signed(CONTENT, key);
  assert.equal(await problem(file), undefined);
  // The signature's last letter has bits that mean nothing.
  for (const at of file.keys().filter((at) => at !== file.length - 2)) {
    assert.ok(await problem(file.map((byte, index) => index === at ? byte ^ 1 : byte)), `byte ${at}`);
    assert.ok(await problem(file.subarray(0, at)), `${at} bytes`);
  }
  assert.ok(await problem(Buffer.concat([file, CONTENT])));
});

Deno.test("signing again replaces the signature", () => {
  const key = makeSigningKey();
  assert.deepEqual(signed(signed(CONTENT, makeSigningKey()), key), signed(CONTENT, key));
});

testUnless(lacks("openssl"), "OpenSSL's keys can be used, and it makes the same signature", () => {
  using folder = scratchFolder();
  const key = execFileSync("openssl", ["genpkey", "-algorithm", "ed25519"]).toString();
  const message = folder.write("message", `twinline release 1\n${createHash("sha256").update(CONTENT).digest("hex")}`);
  const theirs = execFileSync("openssl", [
    "pkeyutl",
    "-sign",
    "-rawin",
    "-inkey",
    folder.write("key", key),
    "-in",
    message,
  ]);
  assert.ok(signed(CONTENT, key).toString().endsWith(` ${theirs.toString("base64url")}\n`));
});
