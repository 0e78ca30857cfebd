/** Joins what two nodes recorded of one tag. Pure, and the same whichever node does it. */
import type { Sample } from "../store.ts";
import { valueText } from "./packing.ts";

/**
 * Gives the changes of both. A node's word that a tag is stale or bad counts only while the other does not have it good:
 * the node may have been stopped or cut off. A sample that says nothing new is left out.
 */
export class TimelineMerger {
  #ours: Sample | undefined;
  #theirs: Sample | undefined;
  #shown: Sample | undefined;

  /** What each held at the start, if anything. */
  constructor(ours?: Sample, theirs?: Sample) {
    this.#ours = ours;
    this.#theirs = theirs;
    this.#shown = better(ours, theirs);
  }

  /** Takes each node's changes, in time order, over the next stretch of time. */
  merge(ours: Sample[], theirs: Sample[]): Sample[] {
    const merged: Sample[] = [];
    for (let i = 0, j = 0; i < ours.length || j < theirs.length;) {
      const timeMs = Math.min(ours[i]?.timeMs ?? Infinity, theirs[j]?.timeMs ?? Infinity);
      if (ours[i]?.timeMs === timeMs) this.#ours = ours[i++];
      if (theirs[j]?.timeMs === timeMs) this.#theirs = theirs[j++];
      // Of two like samples in one millisecond, one that only repeats is passed over, since the other node drops it.
      if (this.#ours?.timeMs === this.#theirs?.timeMs && isGood(this.#ours) === isGood(this.#theirs)) {
        const news = [this.#ours, this.#theirs].filter((sample) => !sameState(sample, this.#shown));
        this.#ours = this.#theirs = better(news[0], news[1]) ?? this.#ours;
      }
      const next = better(this.#ours, this.#theirs)!;
      if (!sameState(next, this.#shown)) merged.push(next.timeMs === timeMs ? next : { ...next, timeMs });
      this.#shown = next;
    }
    return merged;
  }

  /**
   * In place of {@link merge}, for good changes that one node has while the other has none, or that both have alike.
   * True if they stand as they are; else nothing is done.
   */
  passOver([first, last]: [Sample, Sample], has: { ours: boolean; theirs: boolean }): boolean {
    const heldMs = Math.max(this.#ours?.timeMs ?? -1, this.#theirs?.timeMs ?? -1);
    if (first.timeMs <= heldMs || sameState(first, this.#shown)) return false;
    if (has.ours) this.#ours = last;
    if (has.theirs) this.#theirs = last;
    this.#shown = last;
    return true;
  }
}

/** Of what two nodes hold at one moment: a good sample, then the later one, then by a rule that both share. */
export function better(a: Sample | undefined, b: Sample | undefined): Sample | undefined {
  if (!a || !b) return a ?? b;
  if (isGood(a) !== isGood(b)) return isGood(a) ? a : b;
  if (a.timeMs !== b.timeMs) return a.timeMs > b.timeMs ? a : b;
  return sameState(a, b) || a.quality + valueText(a.value) > b.quality + valueText(b.value) ? a : b;
}

function isGood(sample: Sample | undefined): boolean {
  return sample?.quality === "good";
}

export function sameState(a: Sample | undefined, b: Sample | undefined): boolean {
  return a?.value === b?.value && a?.quality === b?.quality;
}
