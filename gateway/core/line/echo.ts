/** More than any driver sends before it listens. */
const MAX_AWAITED_BYTES = 4096;
/** A shorter frame, such as an ACK, may truly be answered by its like. */
const MIN_TELLING_BYTES = 4;

/** Takes the gateway's own bytes out of what a two-wire adapter hands back. */
export class EchoFilter {
  #awaited: number[] = [];
  #matched = 0;

  sent(frame: Uint8Array): void {
    if (this.#awaited.length < MAX_AWAITED_BYTES) this.#awaited.push(...frame);
  }

  /** Whether some of what was sent has not come back. */
  get waiting(): boolean {
    return this.#awaited.length > 0;
  }

  /** Forgets an echo that never came whole. */
  reset(): void {
    this.#awaited = [];
    this.#matched = 0;
  }

  /**
   * What is left of `bytes` after the echo. Nothing passes until the echo has come whole: were a damaged one counted
   * off by its length, its rest could join the reply.
   */
  strip(bytes: Uint8Array): Uint8Array {
    let at = 0;
    while (at < bytes.length && this.waiting) {
      const byte = bytes[at++];
      this.#matched = byte === this.#awaited[this.#matched] ? this.#matched + 1 : Number(byte === this.#awaited[0]);
      if (this.#matched === this.#awaited.length) this.reset();
    }
    return bytes.subarray(at);
  }
}

/** Notices that a request has come back, on a line that is not known to echo. */
export class EchoDetector {
  #frame: Uint8Array | undefined;
  #matched = 0;
  #skipped = 0;

  /** Watches for `frame`, or for nothing. */
  watch(frame: Uint8Array | undefined): void {
    this.#frame = frame && frame.length >= MIN_TELLING_BYTES ? frame : undefined;
    this.#matched = this.#skipped = 0;
  }

  /** Whether these bytes complete the echo. */
  sees(bytes: Uint8Array): boolean {
    for (let at = 0; this.#frame && at < bytes.length; at++) {
      if (bytes[at] === this.#frame[this.#matched]) {
        if (++this.#matched === this.#frame.length) return true;
      } else if (this.#matched > 0 || ++this.#skipped > MIN_TELLING_BYTES) {
        // An echo comes first, but for a glitch as the transmitter is keyed, or the echo of an ACK.
        this.#frame = undefined;
      }
    }
    return false;
  }
}
