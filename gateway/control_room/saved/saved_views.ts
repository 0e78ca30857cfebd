import type { Merged } from "../../../data/replica.ts";
import type { JournalEntry, Json } from "../../../data/store.ts";
import type { Message } from "../../../messages/message.ts";
import { WorkQueue } from "../../base/work_queue.ts";
import type { Core, Feature } from "../../core/feature.ts";
import { type JournalKinds, touches } from "../../core/journal.ts";
import { renamed, type Renaming } from "../../core/tags/rename.ts";
import { legalName } from "../../formats/config/names.ts";
import { say } from "./messages.ts";

const MAX_SAVED = 200;

/** What was saved, by whom and when. */
export type Saved<View> = View & { name: string; user?: string; changed: string };

/** Choices of tags that users have given a name, such as reports and sets of pens. Each is a state in the journal. */
export class SavedViews<View extends { tags: string[]; readings?: string[] }> implements Feature {
  readonly kinds: JournalKinds;
  readonly #core: Pick<Core, "clock" | "journal">;
  readonly #kind: string;
  readonly #queue = new WorkQueue();
  #entries = new Map<string, JournalEntry>();

  constructor(core: Pick<Core, "clock" | "journal">, kind: string) {
    this.#core = core;
    this.#kind = kind;
    this.kinds = { own: { [kind]: { shown: "audit" } } };
  }

  restore(): Promise<void> {
    return this.#queue.run(async () => {
      const entries = (await this.#core.journal.state(this.#kind)).filter(({ data }) =>
        Array.isArray(Object(data).tags)
      );
      this.#entries = new Map(entries.map((entry) => [entry.key, entry]));
    });
  }

  async merged(merged: Merged): Promise<void> {
    if (touches(merged, this.#kind)) await this.restore();
  }

  async rename({ renames, user }: Renaming): Promise<void> {
    await this.restore();
    for (const { key, data } of [...this.#entries.values()]) {
      const view = data as View;
      const [tags, readings] = [view.tags, view.readings].map((names) => names?.map((name) => renamed(name, renames)));
      if (tags!.join() !== view.tags.join()) await this.put(key, { view: { ...view, tags, readings }, user });
    }
  }

  close(): Promise<void> {
    return this.#queue.ended();
  }

  /** By name. */
  list(): Saved<View>[] {
    return [...this.#entries.keys()].sort((a, b) => a.localeCompare(b, "en", { numeric: true })).map((name) =>
      this.get(name)!
    );
  }

  get(name: string): Saved<View> | undefined {
    const entry = this.#entries.get(name);
    return entry && { ...entry.data as View, name, user: entry.user, changed: new Date(entry.timeMs).toISOString() };
  }

  /** Saves a view or, with none, deletes it. Gives why not. */
  put(name: string, { view, user }: { view?: View; user: string }): Promise<Message | undefined> {
    return this.#queue.run(async () => {
      const others = [...this.#entries.keys()].filter((other) => view && other !== name);
      if (others.length >= MAX_SAVED) return say.tooMany({ limit: MAX_SAVED });
      // Their files would have one name.
      const twin = others.find((other) => legalName(other).toLowerCase() === legalName(name).toLowerCase());
      if (twin !== undefined) return say.tooLike({ name, other: twin });
      // A deletion is not final, since its name may be used again.
      const data = (view ?? { action: "deleted" }) as Json;
      const [entry] = await this.#core.journal.append([{
        kind: this.#kind,
        key: name,
        user,
        data,
        state: "set",
        timeMs: this.#core.clock.utc(),
      }]);
      if (view) this.#entries.set(name, entry!);
      else this.#entries.delete(name);
    });
  }
}
