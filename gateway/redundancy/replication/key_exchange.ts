/** Carries the pair key to a joining node, under a key that both ends make for the occasion by X25519. */

import { Buffer } from "node:buffer";
import { createPublicKey, diffieHellman, generateKeyPairSync } from "node:crypto";
import { Seal } from "./seal.ts";

/** Both in base64. */
export interface SealedKey {
  publicKey: string;
  sealed: string;
}

export class KeyExchange {
  readonly #keys = generateKeyPairSync("x25519");
  readonly publicKey: string = this.#keys.publicKey.export({ type: "spki", format: "der" }).toString("base64");

  /** Throws if `to` is not another end's `publicKey`. */
  seal(key: Uint8Array, { to }: { to: string }): SealedKey {
    return { publicKey: this.publicKey, sealed: Buffer.from(this.#sealWith(to).close(key)).toString("base64") };
  }

  open({ publicKey, sealed }: SealedKey): Uint8Array | undefined {
    return this.#sealWith(publicKey).open(Buffer.from(sealed, "base64"));
  }

  #sealWith(other: string): Seal {
    const publicKey = createPublicKey({ key: Buffer.from(other, "base64"), type: "spki", format: "der" });
    const salt = Buffer.from([this.publicKey, other].sort().join());
    return new Seal(diffieHellman({ privateKey: this.#keys.privateKey, publicKey }), { salt, purpose: "join" });
  }
}
