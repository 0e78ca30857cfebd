import { Buffer } from "node:buffer";
import { createCipheriv, createDecipheriv, hkdfSync } from "node:crypto";

export const TAG_BYTES = 16;

/** AES-256-GCM for one direction. The count of frames is the nonce, so none can be repeated, dropped or moved. */
export class Seal {
  readonly #key: Uint8Array;
  readonly #nonce = Buffer.alloc(12);
  #count = 0;

  /** The same three give the same key. Never seal with them twice. */
  constructor(secret: Uint8Array, { salt, purpose }: { salt: Uint8Array; purpose: string }) {
    this.#key = new Uint8Array(hkdfSync("sha256", secret, salt, purpose, 32));
  }

  close(plain: Uint8Array): Uint8Array {
    const cipher = createCipheriv("aes-256-gcm", this.#key, this.#next());
    return Buffer.concat([cipher.update(plain), cipher.final(), cipher.getAuthTag()]);
  }

  /** Nothing unless this is the next frame that the other side closed. */
  open(sealed: Uint8Array): Uint8Array | undefined {
    if (sealed.length < TAG_BYTES) return undefined;
    const decipher = createDecipheriv("aes-256-gcm", this.#key, this.#next(), { authTagLength: TAG_BYTES });
    decipher.setAuthTag(sealed.subarray(-TAG_BYTES));
    try {
      const plain = decipher.update(sealed.subarray(0, -TAG_BYTES));
      decipher.final();
      return plain;
    } catch {
      return undefined;
    }
  }

  #next(): Uint8Array {
    this.#nonce.writeUIntBE(this.#count++, 6, 6);
    return this.#nonce;
  }
}
