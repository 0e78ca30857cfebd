/** A signed datagram: four letters that name its protocol, JSON, and 16 bytes of HMAC-SHA-256 over both. */

import { Buffer } from "node:buffer";
import { createHmac, timingSafeEqual } from "node:crypto";

const MAC_BYTES = 16;

export type Unreadable = "short" | "foreign" | "forged";

interface Seal {
  magic: Buffer;
  key: Buffer;
}

/** A key for one purpose, from the hex of a key file's hash. */
export function keyFor(purpose: string, fileKey: string): Buffer {
  return createHmac("sha256", Buffer.from(fileKey, "hex")).update(purpose).digest();
}

function macOf(signed: Uint8Array, key: Buffer): Buffer {
  return createHmac("sha256", key).update(signed).digest().subarray(0, MAC_BYTES);
}

/** The last field of `content` must be an object: that is how a whole frame is told from a cut one. */
export function seal(content: object, { magic, key }: Seal): Buffer {
  const signed = Buffer.concat([magic, Buffer.from(JSON.stringify(content))]);
  return Buffer.concat([signed, macOf(signed, key)]);
}

/** The content, or why it is thrown away. Nothing is parsed before it is authenticated. */
export function unseal<T>(bytes: Buffer, { magic, key, fits }: Seal & { fits(content: T): boolean }): T | Unreadable {
  if (!magic.subarray(0, bytes.length).equals(bytes.subarray(0, magic.length))) return "foreign";
  const signed = bytes.subarray(0, -MAC_BYTES);
  if (signed.length <= magic.length) return "short";
  if (!timingSafeEqual(macOf(signed, key), bytes.subarray(-MAC_BYTES))) {
    // A cut frame must not pass for a sign of a wrong key.
    return signed.subarray(-2).toString() === "}}" ? "forged" : "short";
  }
  try {
    const content: T = JSON.parse(signed.subarray(magic.length).toString());
    return fits(content) ? content : "foreign";
  } catch {
    return "foreign";
  }
}
