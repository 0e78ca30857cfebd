import { clearImmediate, setImmediate } from "node:timers";
import type { Cancel } from "../../drivers/driver.ts";

/** `setTimeout` fires at once when asked for more. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

interface Timer {
  dueMs: number;
  /** Of two that are due together, the one set first runs first. */
  order: number;
  /** In the heap, or -1. */
  place: number;
  run: () => void;
}

/**
 * Any number of timers on one of the runtime's. Each request sets a deadline and cancels it a moment later, which costs
 * the runtime about as much as the request itself.
 */
export class Timers {
  /** A binary heap, the earliest first. */
  readonly #heap: Timer[] = [];
  #order = 0;
  #armedForMs = Infinity;
  #disarm: Cancel | undefined;

  /** Never runs early, nor within this call. */
  after(ms: number, run: () => void): Cancel {
    const nowMs = performance.now();
    const timer = { dueMs: nowMs + (ms > 0 ? ms : 0), order: this.#order++, place: this.#heap.length, run };
    this.#settle(timer, timer.place);
    if (timer.dueMs < this.#armedForMs || this.#heap.length === 1) this.#arm(nowMs);
    return () => this.#remove(timer);
  }

  #arm(nowMs: number): void {
    this.#disarm?.();
    this.#armedForMs = this.#heap[0]!.dueMs;
    if (this.#armedForMs <= nowMs) {
      const immediate = setImmediate(this.#fire);
      this.#disarm = () => clearImmediate(immediate);
    } else {
      const timeout = setTimeout(this.#fire, Math.min(Math.ceil(this.#armedForMs - nowMs), LONGEST_TIMER_MS));
      this.#disarm = () => clearTimeout(timeout);
    }
  }

  /** One timer a turn, so that its promises settle, and bytes that wait are read, before the next. */
  readonly #fire = (): void => {
    const first = this.#heap[0]!;
    this.#disarm = undefined;
    try {
      if (first.dueMs > performance.now()) return;
      this.#remove(first);
      first.run();
    } finally {
      if (this.#heap.length > 0) this.#arm(performance.now());
    }
  };

  #remove(timer: Timer): void {
    if (timer.place < 0) return;
    const last = this.#heap.pop()!;
    if (last !== timer) this.#settle(last, timer.place);
    timer.place = -1;
    if (this.#heap.length > 0) return;
    // A timer of the runtime would keep the process alive.
    this.#disarm?.();
    this.#disarm = undefined;
    this.#armedForMs = Infinity;
  }

  /** Puts a timer into a free place, and moves it up or down to where it belongs. */
  #settle(timer: Timer, place: number): void {
    const heap = this.#heap;
    for (;;) {
      let other = (place - 1) >> 1;
      if (place === 0 || !isBefore(timer, heap[other]!)) {
        other = 2 * place + 1;
        if (other + 1 < heap.length && isBefore(heap[other + 1]!, heap[other]!)) other++;
        if (other >= heap.length || !isBefore(heap[other]!, timer)) break;
      }
      (heap[place] = heap[other]!).place = place;
      heap[place = other] = timer;
    }
    (heap[place] = timer).place = place;
  }
}

function isBefore(a: Timer, b: Timer): boolean {
  return a.dueMs < b.dueMs || (a.dueMs === b.dueMs && a.order < b.order);
}
