import { readFileSync } from "node:fs";
import { writeAtomically } from "../files.ts";
import { HOUR_MS } from "./layout.ts";

/** A step forward of more than this may be a wild date. */
const MAX_STEP_MS = 2 * HOUR_MS;
const MAX_JUMPS = 1000;

/**
 * Tells how old history is. A wild date looks just like a long time switched off, so neither counts as age: only the
 * time that the gateway has seen pass. What it has seen is kept in a small file.
 */
export class AgeClock {
  readonly #path: string;
  #highestMs: number | undefined;
  #jumps: [fromMs: number, toMs: number][] = [];

  /** `newestMs`, the time of the newest history, stands in for a record that is lost. */
  constructor(path: string, newestMs?: number) {
    this.#path = path;
    this.#highestMs = newestMs;
    try {
      const { highestMs, jumps } = JSON.parse(readFileSync(path, "utf8"));
      this.#jumps = jumps.map(([fromMs, toMs]: number[]) => [Number(fromMs), Number(toMs)]);
      this.#highestMs = Number(highestMs) || newestMs;
    } catch {
      // There is no record yet, or it is damaged.
    }
  }

  /** Notes the time. */
  see(nowMs: number): void {
    let highestMs = this.#highestMs ?? nowMs;
    while (nowMs < (this.#jumps.at(-1)?.[1] ?? -Infinity) - MAX_STEP_MS) highestMs = this.#jumps.pop()![0];
    if (nowMs > highestMs + MAX_STEP_MS) {
      this.#jumps = [...this.#jumps, [highestMs, nowMs] as [number, number]].slice(-MAX_JUMPS);
    }
    this.#highestMs = Math.max(highestMs, nowMs);
  }

  /** The time before which everything is older than `ageMs`. */
  cutoffMs(nowMs: number, ageMs: number): number {
    return this.#jumps.reduceRight(
      (cutoffMs, [fromMs, toMs]) => cutoffMs < toMs ? cutoffMs - (toMs - fromMs) : cutoffMs,
      nowMs - ageMs,
    );
  }

  save(): void {
    try {
      writeAtomically(this.#path, JSON.stringify({ highestMs: this.#highestMs, jumps: this.#jumps }));
    } catch {
      // Purging matters most on a full disk, and an old record only makes history look younger.
    }
  }
}
