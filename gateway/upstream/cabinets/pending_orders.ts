import type { Message } from "../../../messages/message.ts";
import type { Clock } from "../../base/clock.ts";
import { formatDuration } from "../../base/units.ts";
import { notDone, type WriteResult } from "../../core/views/views.ts";
import { say } from "./messages.ts";

const MAX_PENDING = 100;

/** The orders that wait for a cabinet's word. Each is sent once, and one that gets no word is `unknown`. */
export class PendingOrders {
  readonly #clock: Clock;
  readonly #waiting = new Map<string, (result: WriteResult) => void>();

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  get size(): number {
    return this.#waiting.size;
  }

  /** `key` is what the cabinet's word will be known by. */
  send(key: string, { publish, timeoutMs }: { publish(): void; timeoutMs: number }): Promise<WriteResult> {
    if (this.#waiting.size >= MAX_PENDING || this.#waiting.has(key)) {
      return Promise.resolve(notDone("not_sent", say.ordersWaiting));
    }
    const { promise, resolve } = Promise.withResolvers<WriteResult>();
    const error = say.noOutcome({ time: formatDuration(timeoutMs) });
    const cancel = this.#clock.after(timeoutMs, () => this.settle(key, notDone("unknown", error)));
    this.#waiting.set(key, resolve);
    publish();
    return promise.finally(cancel);
  }

  settle(key: string, result: WriteResult): void {
    this.#waiting.get(key)?.(result);
    this.#waiting.delete(key);
  }

  /** No word can come any more. */
  abandon(reason: Message): void {
    for (const key of this.#waiting.keys()) {
      this.settle(key, notDone("unknown", say.outcomeAbandoned({ cause: reason })));
    }
  }
}
