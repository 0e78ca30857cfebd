const [FORBIDDEN, ALLOWED, READING] = [0, 1, 2];
/** A page takes milliseconds. A reader that needs longer than this hangs, and is not waited for. */
const PAGE_WAIT_MS = 2000;

/**
 * Says across threads whether the reading worker may open site.sqlite. It may not while the store worker holds the
 * file alone, or replaces it: SQLite finds a file's log by name, and would pair the old file with the new one's log.
 */
export class Sharing {
  readonly #state: Int32Array;

  constructor(readonly memory: SharedArrayBuffer = new SharedArrayBuffer(4)) {
    this.#state = new Int32Array(memory);
  }

  allow(): void {
    Atomics.compareExchange(this.#state, 0, FORBIDDEN, ALLOWED);
  }

  /** Returns once the reader has closed the file. */
  forbid(): void {
    const endMs = performance.now() + PAGE_WAIT_MS;
    while (Atomics.compareExchange(this.#state, 0, ALLOWED, FORBIDDEN) === READING && performance.now() < endMs) {
      Atomics.wait(this.#state, 0, READING, endMs - performance.now());
    }
    Atomics.store(this.#state, 0, FORBIDDEN);
  }

  /** Gives nothing while reading is forbidden. */
  read<T>(work: () => T): T | undefined {
    if (Atomics.compareExchange(this.#state, 0, ALLOWED, READING) !== ALLOWED) return undefined;
    try {
      return work();
    } finally {
      this.release();
    }
  }

  /** Also for a reader that has crashed. */
  release(): void {
    Atomics.compareExchange(this.#state, 0, READING, ALLOWED);
    Atomics.notify(this.#state, 0);
  }
}
