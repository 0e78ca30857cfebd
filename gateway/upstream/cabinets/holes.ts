import { GOOD } from "../../../data/quality.ts";
import type { PastSample } from "../../../data/store.ts";
import { REPLAY_REACH_MS } from "../mqtt/payloads.ts";

/** Of a link that keeps failing, the oldest are given up. */
const MAX_HOLES = 8;
/** A sample may have been waiting in the cabinet's queue when its last message was sent. */
const QUEUED_MS = 5000;

interface Hole {
  /** When the tags were marked stale, by this node's clock. */
  atMs: number;
  /** The time of the last message before that, by the cabinet's. */
  heardMs: number;
  /** By tag: the latest sample up to `atMs`. */
  held: Map<number, PastSample>;
}

/**
 * The stale marks that a cabinet's absence has left in the history. Its backlog brings only changes, so a mark would
 * stand until a tag's next one. Once the backlog is known to be whole, each gives way to what the tag then held. Pure.
 */
export class Holes {
  #holes: Hole[] = [];

  /** `held` are the present samples of the tags that were good until now. */
  open({ atMs, heardMs, held }: { atMs: number; heardMs: number; held: PastSample[] }): void {
    const hole = { atMs, heardMs, held: new Map(held.map((sample) => [sample.id, sample])) };
    this.#holes = [...this.#holes, hole].slice(-MAX_HOLES);
  }

  /** Takes a sample of the backlog. */
  take(sample: PastSample): void {
    for (const { atMs, held } of this.#holes) {
      const last = held.get(sample.id);
      if (last && sample.timeMs >= last.timeMs && sample.timeMs <= atMs) held.set(sample.id, sample);
    }
  }

  /** Every sample since this time has come. Gives those that replace the marks. */
  mend(sinceMs: number): PastSample[] {
    const known = this.#holes.splice(0).filter(({ heardMs }) => sinceMs <= heardMs + 1);
    return known.flatMap(({ atMs, held }) =>
      [...held.values()].filter(({ quality }) => quality === GOOD).map((sample) => ({ ...sample, timeMs: atMs }))
    );
  }

  /** The time, by the cabinet's clock, from which its samples are worth asking for. */
  missedSinceMs(nowMs: number): number | undefined {
    const oldest = this.#holes.find(({ atMs }) => atMs > nowMs - REPLAY_REACH_MS);
    return oldest && oldest.heardMs - QUEUED_MS;
  }
}
