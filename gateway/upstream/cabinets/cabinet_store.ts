/** Keeps what is known of each cabinet as latest values, for the next run and for the other node of a pair. */
import type { Merged } from "../../../data/replica.ts";
import type { Json } from "../../../data/store.ts";
import { messageOf } from "../../../messages/error.ts";
import { type Message, sameMessage } from "../../../messages/message.ts";
import type { Core } from "../../core/feature.ts";
import { replacedIn } from "../../core/kept_values.ts";
import type { CabinetState, RemoteCabinet } from "./cabinet.ts";
import { say } from "./messages.ts";
import type { SavedTags, SavedValues } from "./remote_tags.ts";

const KEY_PREFIX = "cabinets/";
const PARTS = ["tags", "state", "values"] as const;
/** The values serve only to be shown as stale after a restart. They are also saved when a cabinet goes or comes. */
const VALUES_MS = 300_000;
/** A cabinet whose births keep changing must not wear the disk out. */
const LEAST_MS = 2000;

interface Saved {
  atMs: number;
  revision: number;
  state?: CabinetState;
  valuesMs: number;
}

export class CabinetStore {
  readonly #core: Pick<Core, "clock" | "journal" | "log">;
  readonly #saved = new WeakMap<RemoteCabinet, Saved>();
  /** What an earlier run or the other node has saved, until its cabinet takes it. */
  #untaken = new Map<string, Json | undefined>();
  #problem: Message | undefined;

  constructor(core: Pick<Core, "clock" | "journal" | "log">) {
    this.#core = core;
  }

  async restore(): Promise<void> {
    this.#untaken = new Map(Object.entries(await this.#core.journal.latest(KEY_PREFIX)));
  }

  /** Gives the names of the cabinets of which the other node has saved something. */
  merged(merged: Merged): Set<string> {
    const replaced = replacedIn(merged, KEY_PREFIX);
    for (const [key, value] of replaced) this.#untaken.set(key, value);
    return new Set(replaced.keys().map((key) => key.split("/")[1]!));
  }

  /** Gives a cabinet its saved tags and state, unless they are those of another Sparkplug node. */
  load(cabinet: RemoteCabinet): void {
    const [tags, state] = [this.#take(cabinet, "tags"), this.#take(cabinet, "state")];
    if (tags) cabinet.tags.restore(tags as SavedTags);
    if (state) cabinet.state = state as CabinetState;
    const revision = tags ? cabinet.tags.revision : this.#saved.get(cabinet)?.revision ?? -1;
    this.#saved.set(cabinet, { atMs: -Infinity, revision, valuesMs: -Infinity });
  }

  values(cabinet: RemoteCabinet): SavedValues {
    return this.#take(cabinet, "values") as SavedValues ?? [];
  }

  /** The other node has saved something in place of what this one knows. */
  distrust(cabinet: RemoteCabinet): void {
    for (const part of PARTS) this.#take(cabinet, part);
    this.#saved.get(cabinet)!.revision = -1;
  }

  isDue(cabinet: RemoteCabinet): boolean {
    const [nowMs, { atMs, revision, state, valuesMs }] = [this.#core.clock.now(), this.#saved.get(cabinet)!];
    if (nowMs < atMs + LEAST_MS) return false;
    return revision !== cabinet.tags.revision || state !== cabinet.state ||
      (cabinet.isUp && nowMs > valuesMs + VALUES_MS);
  }

  /** Never rejects. */
  async save(cabinet: RemoteCabinet): Promise<void> {
    const { clock, journal, log } = this.#core;
    const { tags, state, config } = cabinet;
    const hasNewTags = this.#saved.get(cabinet)?.revision !== tags.revision;
    const saved = { atMs: clock.now(), revision: tags.revision, state, valuesMs: clock.now() };
    this.#saved.set(cabinet, saved);
    const parts = { ...hasNewTags && { tags: tags.saved() }, state, values: tags.values() };
    const entries = Object.entries(parts).map((
      [part, data],
    ) => [keyOf(config.name, part), { of: idOf(cabinet), data }]);
    try {
      await journal.putLatest(Object.fromEntries(entries) as Record<string, Json>);
      this.#problem = undefined;
    } catch (error) {
      saved.revision = -1;
      const problem = say.unsaved({ cause: messageOf(error) });
      if (!sameMessage(problem, this.#problem)) log.warn(this.#problem = problem);
    }
  }

  /** A disk that fails only leaves them behind. */
  forget(name: string): void {
    const keys = PARTS.map((part) => keyOf(name, part));
    for (const key of keys) this.#untaken.delete(key);
    this.#core.journal.putLatest(Object.fromEntries(keys.map((key) => [key, undefined]))).catch(() => {});
  }

  #take(cabinet: RemoteCabinet, part: typeof PARTS[number]): unknown {
    const key = keyOf(cabinet.config.name, part);
    const saved = this.#untaken.get(key) as { of: string; data: unknown } | undefined;
    this.#untaken.delete(key);
    return saved?.of === idOf(cabinet) ? saved.data : undefined;
  }
}

function keyOf(name: string, part: string): string {
  return `${KEY_PREFIX}${name}/${part}`;
}

function idOf({ config }: RemoteCabinet): string {
  return `${config.group}/${config.node}`;
}
