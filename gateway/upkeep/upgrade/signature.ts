/**
 * A release is signed by one line at its end, so that it stays one file that runs. The line holds the public key and
 * an Ed25519 signature of the SHA-256 of all that is before it.
 */
import { Buffer } from "node:buffer";
import { createHash, createPrivateKey, createPublicKey, generateKeyPairSync, sign, verify } from "node:crypto";
import { createReadStream } from "node:fs";
import { open } from "node:fs/promises";
import type { Message } from "../../../messages/message.ts";
import { say } from "./messages.ts";

const PREFIX = "ed25519:";
const LINE = /^\n#twinline-signature-1 (ed25519:[\w-]{43}) ([\w-]{86})\n$/;
const LINE_BYTES = 162;
/** Keeps a signature that the key made for another purpose from passing for a release's. */
const PURPOSE = "twinline release 1\n";

export function isPublicKey(text: string): boolean {
  return /^ed25519:[\w-]{43}$/.test(text);
}

/** A new private key, in PEM. */
export function makeSigningKey(): string {
  return generateKeyPairSync("ed25519").privateKey.export({ type: "pkcs8", format: "pem" }) as string;
}

/** The public half, as a site file names it. Throws for anything but an Ed25519 private key. */
export function publicKeyOf(privatePem: string): string {
  const key = createPrivateKey(privatePem);
  if (key.asymmetricKeyType !== "ed25519") throw new Error(`its type is ${key.asymmetricKeyType}`);
  return PREFIX + createPublicKey(key).export({ format: "jwk" }).x;
}

/** The content with a signature, in place of any that it had. */
export function signed(content: Uint8Array, privatePem: string): Uint8Array {
  const hadOne = LINE.test(Buffer.from(content.subarray(-LINE_BYTES)).toString("latin1"));
  const body = hadOne ? content.subarray(0, -LINE_BYTES) : content;
  const signature = sign(null, messageFor(createHash("sha256").update(body).digest("hex")), privatePem);
  const line = `\n#twinline-signature-1 ${publicKeyOf(privatePem)} ${signature.toString("base64url")}\n`;
  return Buffer.concat([body, Buffer.from(line)]);
}

/** Why a file is not a release by one of these keys, if it is not. */
export async function signatureProblem(path: string, trust: readonly string[]): Promise<Message | undefined> {
  const { line, bodyBytes } = await endOf(path);
  const [, key, signature] = LINE.exec(line) ?? [];
  if (!key || !signature || bodyBytes === 0) {
    return say.unsigned;
  }
  if (!trust.includes(key)) {
    return say.untrusted({ key });
  }
  const hash = createHash("sha256");
  for await (const chunk of createReadStream(path, { end: bodyBytes - 1 })) hash.update(chunk);
  const publicKey = createPublicKey({
    format: "jwk",
    key: { kty: "OKP", crv: "Ed25519", x: key.slice(PREFIX.length) },
  });
  if (verify(null, messageFor(hash.digest("hex")), publicKey, Buffer.from(signature, "base64url"))) return undefined;
  return say.changed;
}

function messageFor(hash: string): Buffer {
  return Buffer.from(PURPOSE + hash);
}

async function endOf(path: string): Promise<{ line: string; bodyBytes: number }> {
  await using file = await open(path);
  const bodyBytes = Math.max(0, (await file.stat()).size - LINE_BYTES);
  const { buffer } = await file.read(Buffer.alloc(LINE_BYTES), 0, LINE_BYTES, bodyBytes);
  return { line: buffer.toString("latin1"), bodyBytes };
}
