/** So many connections in a row must end that way. */
const TIMES = 5;
const PROMPT_MS = 500;

/**
 * Finds a device that hangs up after every answer. Its next request would go into a connection that is closing, so it
 * needs a new one for each.
 */
export class HangUps {
  #times = 0;
  #answers = 0;
  #answeredMs = 0;

  get afterEachAnswer(): boolean {
    return this.#times >= TIMES;
  }

  answered(nowMs: number): void {
    this.#answers++;
    this.#answeredMs = nowMs;
  }

  /** The connection has ended. */
  lost(nowMs: number): void {
    const isPrompt = this.#answers === 1 && nowMs - this.#answeredMs < PROMPT_MS;
    if (!this.afterEachAnswer) this.#times = isPrompt ? this.#times + 1 : 0;
    this.#answers = 0;
  }

  /** Nothing listens there now, and another device may come in its place. */
  forget(): void {
    this.#times = 0;
  }
}
