/** The window is kept in this many parts, whatever the number of samples. */
const PARTS = 20;

interface Part {
  fromMs: number;
  untilMs: number;
  min: number;
  max: number;
}

/** How far a value has moved within a sliding time. */
export class RateWindow {
  readonly #spanMs: number;
  /** The values that came before the present one, by when they ended. */
  #parts: Part[] = [];
  #value: number | undefined;

  constructor(spanMs: number) {
    this.#spanMs = spanMs;
  }

  /** When the answer may next change with no new value. */
  get expiryMs(): number | undefined {
    return this.#parts[0] && this.#parts[0].untilMs + this.#spanMs;
  }

  /** Takes the present value, and gives its greatest distance from any in the window. */
  moved(value: number, nowMs: number): number {
    const before = this.#value;
    this.#value = value;
    if (before !== undefined && before !== value) {
      const last = this.#parts.at(-1);
      if (last && nowMs - last.fromMs < this.#spanMs / PARTS) {
        Object.assign(last, { untilMs: nowMs, min: Math.min(last.min, before), max: Math.max(last.max, before) });
      } else this.#parts.push({ fromMs: nowMs, untilMs: nowMs, min: before, max: before });
    }
    while (this.expiryMs! <= nowMs) this.#parts.shift();
    return this.#parts.reduce((most, { min, max }) => Math.max(most, value - min, max - value), 0);
  }

  /** A jump across a gap says nothing of the rate. */
  forget(): void {
    this.#parts = [];
    this.#value = undefined;
  }
}
