import { QUALITIES } from "../quality.ts";
import type { Sample } from "../store.ts";
import type { HourFiles } from "./hour_files.ts";
import type { HourReader } from "./hour_reader.ts";
import { HOUR_MS, hourOf, MINUTE_MS } from "./layout.ts";
import type { Value } from "./packing.ts";
import type { Columns } from "./sample_queue.ts";

/** What the writer knows of the samples of a delivery, by their places in it. */
interface Meanings {
  slot(index: number): number;
  name(index: number): string;
  value(index: number): Value;
}

/**
 * After the clock has stepped back, a tag's change may fall on the very millisecond of a stored sample, and a tag has one
 * sample to a millisecond. Such a change is moved to the next free one.
 */
export class RepeatedTime {
  readonly #hours: HourFiles;
  /** By slot: the latest time of this run, and the time of its last change. */
  #highestMs: number[] = [];
  #lastMs: number[] = [];
  /** By hour: until when earlier runs have recorded it. */
  readonly #recordedMs = new Map<number, number>();

  constructor(hours: HourFiles) {
    this.#hours = hours;
  }

  /** Call it once the earlier runs are ended. */
  beginRun(): void {
    [this.#highestMs, this.#lastMs] = [[], []];
    this.#recordedMs.clear();
  }

  /** Changes times in place. Samples that are marked as past are left alone. */
  spread({ timesMs, qualities }: Columns, { hasStepped, ...of }: Meanings & { hasStepped: boolean }): void {
    if (hasStepped) this.#lastMs.fill(-1);
    const stored = new Map<string, Map<number, Omit<Sample, "timeMs">>>();
    let bySlot: Map<number, number[]> | undefined;
    const stateAt = (index: number): Omit<Sample, "timeMs"> => ({
      value: of.value(index),
      quality: QUALITIES[qualities[index]!]!,
    });
    /** The stored samples of a tag's minute, and those that this delivery has had so far. */
    const around = (index: number, timeMs: number): Map<number, Omit<Sample, "timeMs">> =>
      stored.getOrInsertComputed(`${of.slot(index)} ${Math.floor(timeMs / MINUTE_MS)}`, () => {
        const samples = this.#hours.read(
          hourOf(timeMs),
          (reader) => minuteOf(reader, { name: of.name(index), timeMs }),
        );
        const earlier = (bySlot ??= Map.groupBy(timesMs.keys(), of.slot)).get(of.slot(index))!
          .filter((other) => other < index && qualities[other]! < QUALITIES.length)
          .map((other) => ({ timeMs: timesMs[other]!, ...stateAt(other) }));
        return new Map([...samples ?? [], ...earlier].map((sample) => [sample.timeMs, sample]));
      });
    let [hourMs, recordedMs] = [-1, -1];
    for (let i = 0; i < timesMs.length; i++) {
      if (qualities[i]! >= QUALITIES.length) continue;
      const slot = of.slot(i);
      while (this.#lastMs.length <= slot) this.#lastMs.push(this.#highestMs[this.#lastMs.length] = -1);
      if (hourOf(timesMs[i]!) !== hourMs) recordedMs = this.#recordedUntilMs(hourMs = hourOf(timesMs[i]!));
      if (timesMs[i]! <= Math.max(recordedMs, this.#highestMs[slot]!)) {
        const sample = stateAt(i);
        // The tag's own last change gives way, as it does at any other time.
        for (let held; timesMs[i] !== this.#lastMs[slot] && (held = around(i, timesMs[i]!).get(timesMs[i]!));) {
          if (held.value === sample.value && held.quality === sample.quality) break;
          timesMs[i]!++;
        }
        if (timesMs[i] !== this.#lastMs[slot]) around(i, timesMs[i]!).set(timesMs[i]!, sample);
      }
      this.#lastMs[slot] = timesMs[i]!;
      this.#highestMs[slot] = Math.max(this.#highestMs[slot]!, timesMs[i]!);
    }
  }

  /** Where a run has ended, its mark gives way to the next run's first sample. */
  #recordedUntilMs(hourMs: number): number {
    return this.#recordedMs.getOrInsertComputed(hourMs, () => {
      if (this.#hours.has(hourMs + HOUR_MS)) return hourMs + HOUR_MS;
      return (this.#hours.read(hourMs, (reader) => reader.state())?.ended ?? 0) - 1;
    });
  }
}

function minuteOf(reader: HourReader, { name, timeMs }: { name: string; timeMs: number }): Sample[] {
  const [tag, minute] = [reader.find(name), Math.floor((timeMs - reader.hourMs) / MINUTE_MS)];
  return tag === undefined ? [] : reader.samples(tag, { firstMinute: minute, lastMinute: minute });
}
