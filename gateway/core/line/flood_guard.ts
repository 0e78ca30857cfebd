import type { Cancel } from "../../../drivers/driver.ts";
import type { Clock } from "../../base/clock.ts";
import type { ConnectionEvents } from "../../os/contract/connection.ts";
import { say } from "./messages.ts";

/** Bytes that are never held against a line: some for each request, some as time passes, and the most that it saves. */
const FREE = { perRequest: 1024, perMs: 16, most: 8192 };
/** The thread's time that further bytes may take: its share, and the most that a line saves. */
const BUDGET = { share: 0.05, mostMs: 20 };
/** What a read costs before it reaches us, in bytes and in time. */
const READ = { bytes: 16, ms: 0.02 };
/** Further bytes are handed on in pieces, so that a slow driver is stopped within one read. */
const PIECE_BYTES = 512;
/** A piece that seems to take longer has met a pause of the whole process. */
const MOST_PIECE_MS = 5;
const REST_MS = 2000;

type Dial = (events: ConnectionEvents) => Cancel;

/**
 * Bounds the time that one line's bytes take from the thread. A line that floods is closed for a while. To stop
 * reading would not do: what had piled up could later pass for an answer.
 */
export class FloodGuard {
  readonly #clock: Clock;
  readonly #freePerMs: number;
  #freeBytes = FREE.most;
  #budgetMs = BUDGET.mostMs;
  #countedMs: number;
  #restEndsMs = -Infinity;

  /** All that a serial line can carry at its speed is free, since a standby listens to it without asking. */
  constructor({ charMs }: { charMs: number }, clock: Clock) {
    this.#clock = clock;
    this.#freePerMs = Math.max(FREE.perMs, charMs > 0 ? 1 / charMs : 0);
    this.#countedMs = clock.now();
  }

  /** For how much longer the line stays closed. */
  get restMs(): number {
    return Math.max(0, this.#restEndsMs - this.#clock.now());
  }

  /** As `dial`, but it waits for a rest to end, and its connection is watched. */
  dial(dial: Dial, events: ConnectionEvents): Cancel {
    if (this.restMs === 0) return dial(this.watch(events));
    let cancel = this.#clock.after(this.restMs, () => cancel = dial(this.watch(events)));
    return () => cancel();
  }

  /** Passes on the events of one connection, and closes it if it floods. */
  watch(events: ConnectionEvents): ConnectionEvents {
    let hangUp: () => void;
    let open = true;
    const closed: ConnectionEvents["closed"] = (reason, forGood) => {
      open = false;
      events.closed(reason, forGood);
    };
    return {
      opened: (connection) => {
        hangUp = connection.close;
        const send = (bytes: Uint8Array): void => {
          this.#freeBytes += FREE.perRequest;
          connection.send(bytes);
        };
        events.opened({ ...connection, send });
      },
      bytes: (bytes) => {
        let at = this.#takeFree(bytes.length);
        if (at > 0) events.bytes(at === bytes.length ? bytes : bytes.subarray(0, at));
        for (; at < bytes.length && open && this.#budgetMs > 0; at += PIECE_BYTES) {
          const startMs = this.#clock.now();
          events.bytes(bytes.subarray(at, at + PIECE_BYTES));
          this.#budgetMs -= Math.min(MOST_PIECE_MS, this.#clock.now() - startMs);
        }
        if (this.#budgetMs > 0 || !open) return;
        this.#restEndsMs = this.#clock.now() + REST_MS;
        hangUp();
        closed(say.flood, true);
      },
      closed,
    };
  }

  /** How many of the bytes of a read are free. */
  #takeFree(count: number): number {
    const nowMs = this.#clock.now();
    const passedMs = nowMs - this.#countedMs;
    this.#countedMs = nowMs;
    this.#budgetMs = Math.min(BUDGET.mostMs, this.#budgetMs + passedMs * BUDGET.share);
    const saved = Math.min(FREE.most, this.#freeBytes + passedMs * this.#freePerMs);
    this.#freeBytes = Math.max(0, saved - Math.max(count, READ.bytes));
    if (this.#freeBytes === 0) this.#budgetMs -= READ.ms;
    return Math.min(count, Math.floor(saved));
  }
}
