/** History stays in its files under the name that a tag had then. Questions about a renamed tag follow it back. */

import type { Merged } from "../../data/replica.ts";
import type { History, Journal, SampleAnswer, SampleQuery, Summary, SummaryQuery } from "../../data/store.ts";
import type { Rename } from "../formats/config/marks.ts";
import type { Feature } from "./feature.ts";
import { touches } from "./journal.ts";
import { renamed, type Renaming } from "./tags/rename.ts";

const KIND = "rename";

/** A stretch of time in which a tag had one name. */
interface Spell {
  tag: string;
  fromMs: number;
  toMs: number;
}

export class FormerNames implements Feature {
  /** The gateway's history, for which a renamed tag is one tag. */
  readonly history: History;
  readonly #stored: History;
  readonly #journal: Journal;
  /** Newest first, and each from the new name to the old. */
  #steps: { timeMs: number; back: Rename[] }[] = [];

  constructor({ journal, history }: { journal: Journal; history: History }) {
    this.#journal = journal;
    this.#stored = history;
    const own: Partial<History> = {
      samples: (query) => this.#samples(query),
      samplesOfTags: ({ tags, ...range }) =>
        this.#anyRenamed(tags, range.fromMs)
          ? Promise.all(tags.map((tag) => this.#samples({ ...range, tag })))
          : history.samplesOfTags({ tags, ...range }),
      summaries: ({ tags, ...periods }) =>
        this.#anyRenamed(tags, periods.boundsMs[0]!)
          ? Promise.all(tags.map((tag) => this.#summaries(tag, periods)))
          : history.summaries({ tags, ...periods }),
    };
    this.history = new Proxy(history, { get: (_, key: keyof History) => own[key] ?? history[key]?.bind(history) });
  }

  async restore(): Promise<void> {
    const entries = (await this.#journal.state(KIND)).filter(({ data }) => Array.isArray(Object(data).renames));
    this.#steps = entries.map(({ timeMs, data }) => ({
      timeMs,
      back: (data as { renames: Rename[] }).renames.map(({ from, to }) => ({ from: to, to: from })),
    })).sort((a, b) => b.timeMs - a.timeMs);
  }

  async rename({ renames, user, timeMs }: Renaming): Promise<void> {
    await this.#journal.append([{ kind: KIND, key: String(timeMs), user, data: { renames }, state: "set", timeMs }]);
    await this.restore();
  }

  async merged(merged: Merged): Promise<void> {
    if (touches(merged, KIND)) await this.restore();
  }

  /** What a tag or a device has been renamed to, through all renames. */
  latest(name: string): string {
    return this.#steps.reduceRight(
      (name, { back }) => renamed(name, back.map(({ from, to }) => ({ from: to, to: from }))),
      name,
    );
  }

  #anyRenamed(tags: string[], fromMs: number): boolean {
    return tags.some((tag) => this.#spells({ tag, fromMs, toMs: Infinity }).length > 1);
  }

  /** Oldest first. */
  #spells({ tag, fromMs, toMs }: Spell): Spell[] {
    const spells: Spell[] = [];
    for (const { timeMs, back } of this.#steps) {
      const former = renamed(tag, back);
      if (timeMs <= fromMs || former === tag) continue;
      if (timeMs < toMs) spells.unshift({ tag, fromMs: timeMs, toMs });
      [tag, toMs] = [former, Math.min(toMs, timeMs)];
    }
    return [{ tag, fromMs, toMs }, ...spells];
  }

  async #samples(query: SampleQuery): Promise<SampleAnswer> {
    const spells = this.#spells(query);
    if (spells.length === 1) return await this.#stored.samples({ ...query, ...spells[0] });
    const whole: SampleAnswer = { samples: [] };
    for (const [index, spell] of spells.entries()) {
      const limit = query.limit && query.limit - whole.samples.length;
      if (limit !== undefined && limit <= 0) return { ...whole, nextMs: spell.fromMs };
      const points = query.points && Math.max(1, Math.floor(query.points / spells.length));
      const { samples, before, nextMs } = await this.#stored.samples({ ...query, ...spell, points, limit });
      whole.samples = whole.samples.concat(samples);
      if (index === 0) whole.before = before;
      if (nextMs !== undefined) return { ...whole, nextMs };
    }
    return whole;
  }

  async #summaries(tag: string, query: Omit<SummaryQuery, "tags">): Promise<Summary[]> {
    const { boundsMs } = query;
    const spells = this.#spells({ tag, fromMs: boundsMs[0]!, toMs: boundsMs.at(-1)! });
    const tags = [...new Set(spells.map(({ tag }) => tag))];
    const answers = await this.#stored.summaries({ ...query, tags });
    return boundsMs.slice(1).map((endMs, period) => {
      const within = spells.filter(({ fromMs, toMs }) => fromMs < endMs && toMs > boundsMs[period]!);
      return [...new Set(within.map(({ tag }) => answers[tags.indexOf(tag)]![period]!))].reduce(joined);
    });
  }
}

function joined(a: Summary, b: Summary): Summary {
  if (a.mean === null || b.mean === null) return { ...(a.mean === null ? b : a), goodMs: a.goodMs + b.goodMs };
  const goodMs = a.goodMs + b.goodMs;
  const mean = goodMs > 0 ? (a.mean * a.goodMs + b.mean * b.goodMs) / goodMs : b.mean;
  return { min: Math.min(a.min!, b.min!), max: Math.max(a.max!, b.max!), mean, goodMs, first: a.first, last: b.last };
}
