import { BAD, GOOD } from "../../data/quality.ts";
import { evaluate } from "../core/expressions/evaluate.ts";
import { tagsOf } from "../core/expressions/expression.ts";
import type { TagInfo } from "../core/tags/tag.ts";
import type { TagTable } from "../core/tags/tag_table.ts";
import { limitTags } from "./limits.ts";

/** Long enough for the tags of a condition to be read, when they come later than the value. */
const PATIENCE_MS = 10_000;

/** The other tags that a tag's alarm reads: those of its limits, and of its `suppress_when`. */
export function inputsOf(tag: TagInfo): string[] {
  const condition = tag.alarm?.suppressWhen;
  return [...limitTags(tag), ...condition === undefined ? [] : tagsOf(condition)];
}

/** What a tag's `suppress_when` says now. Nothing if a tag that it needs is not good. */
export function isSuppressed({ alarm }: TagInfo, tags: TagTable): boolean | undefined {
  const { value, quality } = evaluate(alarm?.suppressWhen ?? false, (name) => {
    const id = tags.find(name);
    return id === undefined ? { value: 0, quality: BAD } : { value: tags.number(id), quality: tags.quality(id) };
  });
  return quality === GOOD ? value !== 0 : undefined;
}

/** Reads {@link inputsOf} one tag, so that an input which fails never leaves its alarm off. */
export class AlarmInputs {
  /** While the condition is not known: when the wait for it ends. */
  waitsUntilMs: number | undefined;
  readonly #tags: TagTable;
  readonly #limits = new Map<string, number>();

  constructor(tags: TagTable) {
    this.#tags = tags;
  }

  /** The last value that the tag of a limit has had, if any. */
  limit(name: string): number | undefined {
    const id = this.#tags.find(name);
    if (id !== undefined && this.#tags.quality(id) !== BAD) this.#limits.set(name, this.#tags.number(id));
    return this.#limits.get(name);
  }

  /** Nothing while the condition is waited for. One that stays unknown suppresses nothing. */
  suppresses(tag: TagInfo, nowMs: number): boolean | undefined {
    const suppressed = isSuppressed(tag, this.#tags);
    this.waitsUntilMs = suppressed === undefined ? this.waitsUntilMs ?? nowMs + PATIENCE_MS : undefined;
    return suppressed ?? (nowMs < this.waitsUntilMs! ? undefined : false);
  }
}
