import { Buffer } from "node:buffer";
import { createCipheriv, createDecipheriv, createHmac, randomBytes } from "node:crypto";

/** A page renews its pass each second. This leaves room for a hidden tab, whose timers may run once a minute. */
export const PASS_MS = 180_000;
const MAX_USED = 10_000;
const [NONCE_BYTES, TAG_BYTES] = [12, 16];

interface Ends {
  pairKey: string;
  /** The node that may take the pass. */
  node: string;
  utcMs: number;
}

/**
 * A browser keeps a cookie to one host, so a page carries its sign-in to the other node as a pass: the cookie's value,
 * encrypted for that node, good once and for three minutes. It opens nothing once the sign-in has ended.
 */
export class Passes {
  /** By nonce, until when each could still be shown. */
  readonly #used = new Map<string, number>();

  issue(secret: string, ends: Ends): string {
    const nonce = randomBytes(NONCE_BYTES);
    const cipher = createCipheriv("aes-256-gcm", keyOf(ends), nonce);
    const sealed = Buffer.concat([cipher.update(JSON.stringify([secret, ends.utcMs])), cipher.final()]);
    return Buffer.concat([nonce, cipher.getAuthTag(), sealed]).toString("base64url");
  }

  /** The cookie's value, unless the pass is false, old or used. */
  take(pass: string, ends: Ends): string | undefined {
    const bytes = Buffer.from(pass, "base64url");
    const nonce = bytes.toString("hex", 0, NONCE_BYTES);
    const [secret, issuedMs] = open(bytes, ends) ?? [undefined, -Infinity];
    for (const [old, untilMs] of this.#used) if (untilMs < ends.utcMs) this.#used.delete(old);
    if (Math.abs(ends.utcMs - issuedMs) > PASS_MS || this.#used.has(nonce) || this.#used.size >= MAX_USED) return;
    this.#used.set(nonce, issuedMs + PASS_MS);
    return secret;
  }
}

function keyOf({ pairKey, node }: Ends): Buffer {
  return createHmac("sha256", Buffer.from(pairKey, "hex")).update(`twinline pass for ${node}`).digest();
}

function open(bytes: Buffer, ends: Ends): [secret: string, issuedMs: number] | undefined {
  const start = NONCE_BYTES + TAG_BYTES;
  if (bytes.length <= start) return undefined;
  const decipher = createDecipheriv("aes-256-gcm", keyOf(ends), bytes.subarray(0, NONCE_BYTES));
  decipher.setAuthTag(bytes.subarray(NONCE_BYTES, start));
  try {
    return JSON.parse(Buffer.concat([decipher.update(bytes.subarray(start)), decipher.final()]).toString());
  } catch {
    return undefined;
  }
}
