/** A standby that has echoed a frame waits a whole `takeover`, so this share of it is safe whatever the clocks' rates. */
const LEASE_SHARE = 0.75;

/** Counters that the scan thread raises. */
export interface Contact {
  /** Requests that a device answered. */
  answers: number;
  /** Requests that went unanswered while no device was answering. */
  isolations: number;
}

/** An active node's right to write, apart from the witness: a pure state machine. Make a new one for each spell as active. */
export class Fence {
  /** Whether any device has answered in this spell. */
  answered = false;
  readonly #takeoverMs: number;
  readonly #sinceMs: number;
  #contact: Contact;
  #echoedMs = -Infinity;
  /** When a device first answered since the peer fell silent. */
  #aloneSinceMs = Infinity;
  /** Whether the peer was already silent at the last tick. */
  #silent = false;
  #tickMs = -Infinity;

  constructor({ takeoverMs, nowMs, contact }: { takeoverMs: number; nowMs: number; contact: Contact }) {
    this.#takeoverMs = takeoverMs;
    this.#sinceMs = nowMs;
    this.#contact = contact;
  }

  /** Until when the peer has promised not to take over. */
  get agreedUntilMs(): number {
    return this.#echoedMs + LEASE_SHARE * this.#takeoverMs;
  }

  /** Until when a node that has been alone with its devices for long enough may write. Each tick renews it. */
  get aloneUntilMs(): number {
    return this.#tickMs - this.#aloneSinceMs >= this.#takeoverMs
      ? this.#tickMs + LEASE_SHARE * this.#takeoverMs
      : -Infinity;
  }

  /** Whether the peer's agreement is missing, although its first echo has had time to come. */
  unbacked(nowMs: number): boolean {
    return nowMs >= Math.max(this.agreedUntilMs, this.#sinceMs + this.#takeoverMs);
  }

  /** Takes a frame of the peer's, and when this node sent the one that it echoes. */
  heard({ active, sentMs }: { active: boolean; sentMs: number }): void {
    this.#aloneSinceMs = Infinity;
    this.#silent = false;
    if (active) this.#echoedMs = -Infinity;
    // Frames from before this spell did not say that this node is active.
    else if (sentMs > this.#sinceMs) this.#echoedMs = Math.max(this.#echoedMs, sentMs);
  }

  /** `silent` is false for a while after a stall too, since frames may be waiting unread. */
  tick({ nowMs, silent, contact }: { nowMs: number; silent: boolean; contact: Contact }): void {
    const answered = contact.answers !== this.#contact.answers;
    this.answered ||= answered;
    if (!silent || contact.isolations !== this.#contact.isolations) this.#aloneSinceMs = Infinity;
    else if (answered && this.#silent) this.#aloneSinceMs = Math.min(this.#aloneSinceMs, nowMs);
    this.#silent = silent;
    this.#contact = contact;
    this.#tickMs = nowMs;
  }
}
