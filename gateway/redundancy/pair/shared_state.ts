import type { Contact } from "./fence.ts";

const [RIGHT_UNTIL, SCAN_TICK] = [0, 1];
const [ANSWERS, ISOLATIONS] = [0, 1];

/**
 * What the scan thread and the pair's worker tell each other with no message, since one can wait in a queue. Times are
 * on the scan thread's clock.
 */
export class SharedState {
  readonly buffer: SharedArrayBuffer;
  readonly #micros: BigInt64Array;
  readonly #counters: Int32Array;

  constructor(buffer: SharedArrayBuffer = new SharedArrayBuffer(24)) {
    this.buffer = buffer;
    this.#micros = new BigInt64Array(buffer, 0, 2);
    this.#counters = new Int32Array(buffer, 16, 2);
  }

  get rightUntilMs(): number {
    return this.#load(RIGHT_UNTIL);
  }

  set rightUntilMs(ms: number) {
    this.#store(RIGHT_UNTIL, ms);
  }

  /** When the scan thread last ran a timer. */
  get scanTickMs(): number {
    return this.#load(SCAN_TICK);
  }

  set scanTickMs(ms: number) {
    this.#store(SCAN_TICK, ms);
  }

  get contact(): Contact {
    return { answers: Atomics.load(this.#counters, ANSWERS), isolations: Atomics.load(this.#counters, ISOLATIONS) };
  }

  count(what: keyof Contact): void {
    Atomics.add(this.#counters, what === "answers" ? ANSWERS : ISOLATIONS, 1);
  }

  #load(index: number): number {
    return Number(Atomics.load(this.#micros, index)) / 1000;
  }

  #store(index: number, ms: number): void {
    Atomics.store(this.#micros, index, BigInt(Math.floor(Math.max(0, ms) * 1000)));
  }
}
