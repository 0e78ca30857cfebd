import { Buffer } from "node:buffer";
import { createHash, randomBytes, scrypt, timingSafeEqual } from "node:crypto";

/** 16 MiB a hash, so that signing in fits a small machine; `p` makes up the work. */
const COST = { N: 2 ** 14, r: 8, p: 5 };
const KEY_BYTES = 32;

/** 192 random bits, fit for a URL or a cookie. */
export function newSecret(): string {
  return randomBytes(24).toString("base64url");
}

/** SHA-256 in hex. A secret is stored and looked up by this, so that neither the disk nor the timing gives it away. */
export function digest(text: string): string {
  return createHash("sha256").update(text).digest("hex");
}

/** Compares in constant time. */
export function sameSecret(a: string, b: string): boolean {
  return timingSafeEqual(Buffer.from(digest(a)), Buffer.from(digest(b)));
}

/** `scrypt$N$r$p$SALT$KEY` */
export async function hashPassword(password: string): Promise<string> {
  const salt = newSecret();
  return ["scrypt", COST.N, COST.r, COST.p, salt, await derive(password, { salt, ...COST })].join("$");
}

/** With no hash it does the same work and says no, so that the time taken does not tell which users exist. */
export async function checkPassword(password: string, hash: string | undefined): Promise<boolean> {
  const [, N = COST.N, r = COST.r, p = COST.p, salt = "none", key = ""] = hash?.split("$") ?? [];
  return sameSecret(await derive(password, { salt, N: Number(N), r: Number(r), p: Number(p) }), key);
}

function derive(password: string, { salt, ...cost }: typeof COST & { salt: string }): Promise<string> {
  return new Promise((resolve, reject) => {
    // Hangul is composed on one system and decomposed on another.
    scrypt(password.normalize("NFKC"), salt, KEY_BYTES, cost, (error, key) => {
      if (error) reject(error);
      else resolve(key.toString("base64url"));
    });
  });
}
