import type { Cancel } from "../../../drivers/driver.ts";
import { hexBytes } from "../../../drivers/hex.ts";
import { messageOf } from "../../../messages/error.ts";
import { type Message, plain } from "../../../messages/message.ts";
import { worded } from "../../../messages/worded.ts";
import type { Clock } from "../../base/clock.ts";
import type { LineView, TrafficEntry } from "../views/views.ts";
import { say } from "./messages.ts";

const WINDOW_MS = 10_000;
const NO_BYTES = new Uint8Array(0);

/** Counts what passes on one line, and tells the monitors. Frames are put into words only while one is listening. */
export class Traffic {
  readonly counters: LineView["counters"] = { sentBytes: 0, receivedBytes: 0, damagedFrames: 0, opens: 0 };
  readonly #clock: Clock;
  readonly #listeners = new Set<(entry: TrafficEntry) => void>();
  #windowStartMs: number;
  #busyMs = 0;
  #lastBusy: number | undefined;

  constructor(clock: Clock) {
    this.#clock = clock;
    this.#windowStartMs = clock.now();
  }

  monitor(listener: (entry: TrafficEntry) => void): Cancel {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  sent(frame: Uint8Array, inWords?: () => Message): void {
    this.counters.sentBytes += frame.length;
    if (this.#listeners.size > 0) this.#tell({ direction: "sent", valid: true }, frame, inWords);
  }

  received(frame: Uint8Array, valid: boolean, inWords: () => Message): void {
    if (!valid) this.counters.damagedFrames++;
    if (this.#listeners.size > 0) this.#tell({ direction: "received", valid }, frame, inWords);
  }

  /** An event with no bytes. */
  note(words: Message, valid: boolean): void {
    if (this.#listeners.size > 0) this.#tell({ direction: "note", valid }, NO_BYTES, () => words);
  }

  /** Counts time in which a request held the line. */
  held(ms: number): void {
    this.#busyMs += ms;
    this.busy();
  }

  /** The share of about the last ten seconds in which the line was held. */
  busy(): number {
    const elapsedMs = this.#clock.now() - this.#windowStartMs;
    const share = Math.min(1, this.#busyMs / Math.max(1, elapsedMs));
    if (elapsedMs < WINDOW_MS) return this.#lastBusy ?? share;
    this.#windowStartMs += elapsedMs;
    this.#busyMs = 0;
    return this.#lastBusy = share;
  }

  #tell(kind: Pick<TrafficEntry, "direction" | "valid">, frame: Uint8Array, inWords?: () => Message): void {
    let words: Message;
    try {
      words = inWords?.() ?? plain("");
    } catch (error) {
      // Watching a line must not change what happens on it.
      words = say.undescribed({ cause: messageOf(error) });
    }
    const time = new Date(this.#clock.utc()).toISOString();
    const entry = { time, ...kind, hex: hexBytes(frame), ...worded("words", words) };
    for (const listener of this.#listeners) listener(entry);
  }
}
