/** Puts a cabinet's samples into the tag table and the history, each at its own time. */
import { GOOD } from "../../../data/quality.ts";
import type { PastSample } from "../../../data/store.ts";
import type { Core } from "../../core/feature.ts";
import { showReading } from "../../core/tags/learnt_tags.ts";
import type { Metric, Payload } from "../../formats/sparkplug/payload.ts";
import type { RemoteCabinetCounters } from "./api.ts";
import { Holes } from "./holes.ts";
import { readingOf } from "./metric_types.ts";
import type { RemoteDevice, RemoteTag, RemoteTags } from "./remote_tags.ts";
import { Skew, TRUSTED_MS } from "./skew.ts";

interface IntakeOptions {
  tags: RemoteTags;
  counters: RemoteCabinetCounters;
  /** Told of each live sample. */
  reported(tag: RemoteTag): void;
}

export class Intake {
  readonly holes: Holes = new Holes();
  readonly skew: Skew = new Skew();
  readonly #core: Pick<Core, "clock" | "tags" | "history">;
  readonly #options: IntakeOptions;

  constructor(core: Pick<Core, "clock" | "tags" | "history">, options: IntakeOptions) {
    this.#core = core;
    this.#options = options;
  }

  /** Takes the metrics that are not historical. Gives whether each is a tag. */
  live({ metrics, timeMs }: Payload, device: RemoteDevice): boolean {
    const { clock, tags: table } = this.#core;
    const { counters, reported } = this.#options;
    const nowMs = clock.utc();
    const uncommitted = new Set<number>();
    // With its own time, a sample that comes again in a backlog is the same sample. But no tag's time runs backwards.
    const stampOf = (id: number, ownMs: number): number => {
      const changedMs = table.changedUtcMs(id);
      if (ownMs > nowMs || ownMs <= nowMs - TRUSTED_MS) return nowMs;
      return ownMs >= changedMs ? ownMs : table.quality(id) === GOOD ? Math.min(changedMs + 1, nowMs) : nowMs;
    };
    let [isKnown, stampMs] = [true, nowMs];
    for (const metric of metrics) {
      const tag = device.find(metric);
      isKnown &&= tag !== undefined;
      if (!tag || metric.historical) continue;
      const ownMs = (metric.timeMs ?? timeMs ?? Infinity) - this.skew.ms;
      if (stampMs !== stampOf(tag.id, ownMs) || uncommitted.has(tag.id)) {
        table.commit(stampMs);
        uncommitted.clear();
      }
      uncommitted.add(tag.id);
      stampMs = stampOf(tag.id, ownMs);
      showReading(table, tag.id, readingOf(metric, tag.datatype));
      counters.samples++;
      reported(tag);
    }
    table.commit(stampMs);
    return isKnown;
  }

  /** Takes the historical metrics. They never touch the tag table. */
  late(metrics: Metric[], device: RemoteDevice): void {
    const { clock, history } = this.#core;
    const nowMs = clock.utc();
    const samples: PastSample[] = [];
    for (const metric of metrics) {
      const tag = metric.historical ? device.find(metric) : undefined;
      const ownMs = metric.timeMs && metric.timeMs - this.skew.ms;
      if (!tag || !ownMs || ownMs > nowMs + TRUSTED_MS) continue;
      const { value, quality } = readingOf(metric, tag.datatype);
      samples.push({ id: tag.id, timeMs: Math.min(ownMs, nowMs), value, quality });
    }
    if (samples.length === 0) return;
    for (const sample of samples) this.holes.take(sample);
    this.#options.counters.late += samples.length;
    history.insert(samples);
  }

  /** Notes what the tags hold, just before they are marked stale. */
  openHole(times: { atMs: number; heardMs: number }): void {
    const { tags: table } = this.#core;
    const good = this.#options.tags.all().filter(({ id, unrecorded }) => !unrecorded && table.quality(id) === GOOD);
    const held = good.map(({ id }) => ({ id, timeMs: table.changedUtcMs(id), value: table.value(id), quality: GOOD }));
    this.holes.open({ ...times, held: held.toArray() });
  }

  /** Every sample since this time has come. */
  async mend(sinceMs: number): Promise<void> {
    const { history } = this.#core;
    const samples = this.holes.mend(sinceMs);
    if (samples.length === 0) return;
    // A mark must be on disk before it can be replaced. In a stall it stays, which claims less than is known.
    await history.flush().then(() => history.insert(samples, { replace: true }), () => {});
  }
}
