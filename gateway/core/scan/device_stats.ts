import type { Ending } from "../line/job.ts";
import type { DeviceCounters, Histogram } from "../views/views.ts";

const BOUNDS_MS = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000];

/** A device's counters and response times. */
export class DeviceStats {
  readonly counters: DeviceCounters = {
    requests: 0,
    replies: 0,
    timeouts: 0,
    refusals: 0,
    badFrames: 0,
    writes: 0,
    skippedScans: 0,
  };
  readonly #counts: number[] = new Array(BOUNDS_MS.length + 1).fill(0);
  #totalMs = 0;

  count({ failure, sent, elapsedMs }: Ending): void {
    if (!sent) return;
    const { counters } = this;
    counters.requests++;
    if (failure?.kind === "bad_frame") return void counters.badFrames++;
    if (failure && failure.kind !== "refused") return void counters.timeouts++;
    if (failure) counters.refusals++;
    counters.replies++;
    this.#totalMs += elapsedMs;
    let bucket = 0;
    while (bucket < BOUNDS_MS.length && elapsedMs > BOUNDS_MS[bucket]!) bucket++;
    this.#counts[bucket]!++;
  }

  histogram(): Histogram {
    const { replies } = this.counters;
    return { boundsMs: BOUNDS_MS, counts: [...this.#counts], meanMs: replies ? this.#totalMs / replies : null };
  }
}
