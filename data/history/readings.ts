/** A tag's first and last good value in each period of a query, as a meter is read. */
import type { Sample, Summary } from "../store.ts";
import { HOUR_MS, hourOf, PERIOD_MS } from "./layout.ts";
import type { Period } from "./summary.ts";
import type { TagHours } from "./tag_hours.ts";

/** A period, and the value that it ended on if that was good. */
type Closing = { startMs: number; value?: number };

/** Goes by the summaries, and reads samples only beside a gap. */
export class Readings {
  readonly #files: TagHours;
  readonly #tag: string;
  #before: Closing | undefined;

  constructor(files: TagHours, tag: string) {
    this.#files = files;
    this.#tag = tag;
  }

  /** Takes the tag's periods in time order, each with the `total` that it counts in, if any. */
  async add(period: Period, total: Summary | undefined): Promise<void> {
    const { startMs, outline, mean } = period;
    const [before, closing] = [this.#before, outline.at(-1)];
    const value = closing ? numbersOf([closing])[0] : mean ?? undefined;
    this.#before = { startMs, value };
    if (!total || mean === null) return;
    total.first ??= carriedInto(period, before) ?? (await this.#goodValues(period))[0];
    total.last = value ?? (await this.#goodValues(period)).at(-1);
  }

  /** Once its hour is purged, only its outline is left. */
  async #goodValues({ startMs, outline, mean }: Period): Promise<number[]> {
    const range = { fromMs: startMs, toMs: startMs + PERIOD_MS };
    const hour = await this.#files.read(this.#tag, {
      hourMs: hourOf(startMs),
      ...range,
      withPurged: false,
      outline: false,
    });
    const all = hour ? [...hour.opening ? [hour.opening] : [], ...hour.samples] : outline;
    const held = Math.max(0, all.findLastIndex(({ timeMs }) => timeMs <= startMs));
    const values = numbersOf(all.slice(held).filter(({ timeMs }) => !hour || timeMs < range.toMs));
    return values.length > 0 ? values : [mean!];
  }
}

/** The value that a period began with, where the summaries tell. A purged hour is one period. */
function carriedInto({ startMs, min, max }: Period, before?: Closing): number | undefined {
  if (min === max) return min!;
  const follows = before && startMs - before.startMs <= (startMs === hourOf(startMs) ? HOUR_MS : PERIOD_MS);
  return follows && before.value! >= min! && before.value! <= max! ? before.value : undefined;
}

function numbersOf(samples: Sample[]): number[] {
  return samples.filter(({ quality, value }) => quality === "good" && typeof value !== "string").map(({ value }) =>
    Number(value)
  );
}
