import type { Sample } from "../store.ts";

/** The samples that give a stretch of time its shape: the lowest, the highest, the first not good, and the last. */
export class Outline {
  #low: Sample | undefined;
  #high: Sample | undefined;
  #gap: Sample | undefined;
  #last: Sample | undefined;

  /** Takes samples in time order. */
  add(sample: Sample): void {
    this.#last = sample;
    if (sample.quality !== "good") this.#gap ??= sample;
    else if (typeof sample.value !== "string") {
      if (!this.#low || sample.value! < this.#low.value!) this.#low = sample;
      if (!this.#high || sample.value! > this.#high.value!) this.#high = sample;
    }
  }

  /** In time order. With room for fewer than four, the peaks come first. */
  samples(most = 4): Sample[] {
    const kept = new Set([this.#high, this.#low, this.#gap, this.#last]);
    return [...kept].filter((sample) => sample !== undefined).slice(0, most).sort((a, b) => a.timeMs - b.timeMs);
  }
}

/** Keeps at most `points` of the samples of a range: all if they fit, else the outlines of equal stretches. */
export class Thinner {
  readonly stretchMs: number;
  readonly #fromMs: number;
  readonly #points: number;
  readonly #outlines = new Map<number, Outline>();
  #all: Sample[] | undefined = [];

  constructor({ fromMs, toMs, points }: { fromMs: number; toMs: number; points: number }) {
    this.stretchMs = Math.ceil((toMs - fromMs) / Math.max(1, Math.floor(points / 4)));
    this.#fromMs = fromMs;
    this.#points = points;
  }

  /** Takes samples in time order. */
  add(sample: Sample): void {
    if (this.#all && this.#all.push(sample) > this.#points) this.#all = undefined;
    const index = Math.floor((sample.timeMs - this.#fromMs) / this.stretchMs);
    let outline = this.#outlines.get(index);
    if (!outline) this.#outlines.set(index, outline = new Outline());
    outline.add(sample);
  }

  samples(): Sample[] {
    return this.#all ?? [...this.#outlines.values()].flatMap((outline) => outline.samples(this.#points));
  }
}
