import type { LinkConfig } from "./api.ts";
import type { ControlCore } from "./target.ts";

const QUIET_MS = 60_000;
const LONGEST_MS = 3_600_000;

/**
 * Keeps a link that follows a measured value from filling the journal. A write after a quiet minute has an entry of its
 * own. Those that follow are summed up in one, after the next quiet minute or after an hour.
 */
export class Tally {
  readonly #core: ControlCore;
  readonly #link: Pick<LinkConfig, "name" | "to">;
  #lastMs = -Infinity;
  #sum: { fromMs: number; starts: string; writes: number; min: number; max: number; value: number } | undefined;

  constructor(core: ControlCore, link: Pick<LinkConfig, "name" | "to">) {
    [this.#core, this.#link] = [core, link];
  }

  get isBusy(): boolean {
    return this.#core.clock.now() - this.#lastMs < QUIET_MS;
  }

  add(value: number, { unlisted }: { unlisted: boolean }): void {
    const { clock } = this.#core;
    this.#lastMs = clock.now();
    if (!unlisted) return;
    const { fromMs = clock.now(), writes = 0, min = value, max = value } = this.#sum ?? {};
    const starts = this.#sum?.starts ?? new Date(clock.utc()).toISOString();
    this.#sum = { fromMs, starts, writes: writes + 1, min: Math.min(min, value), max: Math.max(max, value), value };
  }

  tend(): void {
    if (this.#sum && (!this.isBusy || this.#core.clock.now() - this.#sum.fromMs >= LONGEST_MS)) this.flush();
  }

  flush(): void {
    if (!this.#sum) return;
    const [{ name, to }, { fromMs: _, value: last, ...sum }] = [this.#link, this.#sum];
    this.#sum = undefined;
    this.#core.record({ kind: "link", key: name, data: { action: "followed", tag: to, ...sum, last } });
  }
}
