import { Buffer } from "node:buffer";
import type { Failure } from "../../../drivers/driver.ts";
import { say } from "./messages.ts";

const KEPT_REPLIES = 16;
/** The slowest start of an answer is forgotten over some hundred requests. */
const LAG_DECAY = 0.98;
/** USB adapters hand bytes on in lots 16 ms apart. */
const MARGIN_MS = 20;

export const TWO_ANSWERS: Failure = {
  kind: "bad_frame",
  reason: say.twoAnswers,
};

/**
 * Guards reads whose replies do not say what they answer. A reply that is new for its read, and is just what another
 * read was lately given, may be that old frame again. The true answer would then follow it, so it is worth a wait.
 */
export class Repeats {
  readonly #lastOf = new WeakMap<object, Uint8Array>();
  readonly #recent: { read: object; reply: Uint8Array }[] = [];
  #lagMs = 0;

  /** How long to listen for a second answer before this one is believed. Mostly 0. */
  doubtMs(read: object, { reply, elapsedMs }: { reply: Uint8Array; elapsedMs: number }): number {
    const same = (other: Uint8Array | undefined): boolean => !!other && Buffer.compare(other, reply) === 0;
    if (same(this.#lastOf.get(read)) || !this.#recent.some((old) => old.read !== read && same(old.reply))) return 0;
    return Math.max(0, 2 * this.#lagMs - elapsedMs) + MARGIN_MS;
  }

  /** Takes in a reply that was believed, whose first byte came `lagMs` after the request. */
  keep(read: object, { reply, lagMs }: { reply: Uint8Array; lagMs: number }): void {
    this.#lastOf.set(read, reply);
    if (this.#recent.push({ read, reply }) > KEPT_REPLIES) this.#recent.shift();
    this.#lagMs = Math.max(lagMs, this.#lagMs * LAG_DECAY);
  }
}
