/** Keeps what is known of each cabinet as latest values, for the next run and for the other node of a pair. */
import type { Json } from "../../../data/store.ts";
import { messageOf } from "../../../messages/error.ts";
import { type Message, sameMessage } from "../../../messages/message.ts";
import type { Core } from "../../core/feature.ts";
import type { CabinetState, RemoteCabinet } from "./cabinet.ts";
import { say } from "./messages.ts";
import type { SavedTags, SavedValues } from "./remote_tags.ts";

export const KEY_PREFIX = "cabinets/";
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
  #problem: Message | undefined;

  constructor(core: Pick<Core, "clock" | "journal" | "log">) {
    this.#core = core;
  }

  /** Gives a cabinet its saved tags and state, unless they are those of another Sparkplug node. */
  async load(cabinet: RemoteCabinet): Promise<void> {
    const [tags, state] = await Promise.all([this.#read(cabinet, "tags"), this.#read(cabinet, "state")]);
    if (tags) cabinet.tags.restore(tags as SavedTags);
    if (state) cabinet.state = state as CabinetState;
    this.#saved.set(cabinet, { atMs: -Infinity, revision: tags ? cabinet.tags.revision : -1, valuesMs: -Infinity });
  }

  /** None if they cannot be read: the cabinet is followed all the same. */
  async values(cabinet: RemoteCabinet): Promise<SavedValues> {
    return await this.#read(cabinet, "values").catch(() => []) as SavedValues ?? [];
  }

  /** The other node has saved something in place of what this one knows. */
  distrust(cabinet: RemoteCabinet): void {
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
  async forget(name: string): Promise<void> {
    const gone = Object.fromEntries(PARTS.map((part) => [keyOf(name, part), undefined]));
    await this.#core.journal.putLatest(gone).catch(() => {});
  }

  async #read(cabinet: RemoteCabinet, part: typeof PARTS[number]): Promise<unknown> {
    const key = keyOf(cabinet.config.name, part);
    const saved = (await this.#core.journal.latest(key))[key] as { of: string; data: unknown } | undefined;
    return saved?.of === idOf(cabinet) ? saved.data : undefined;
  }
}

function keyOf(name: string, part: string): string {
  return `${KEY_PREFIX}${name}/${part}`;
}

function idOf({ config }: RemoteCabinet): string {
  return `${config.group}/${config.node}`;
}
