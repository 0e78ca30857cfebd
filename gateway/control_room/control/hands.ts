import { isDeepStrictEqual } from "node:util";
import type { KeptStates } from "../../core/kept_states.ts";
import { renamed } from "../../core/tags/rename.ts";
import type { Rename } from "../../formats/config/marks.ts";
import type { ControlApi, ControlKind, ControlSite, Hand, HandView } from "./api.ts";
import type { ControlCore } from "./target.ts";

/** With the tags that it keeps alone, by which it is found again under a new name. */
export type KeptHand = Hand & { tags: string[] };

type Subject = Pick<HandView, "kind" | "name" | "tags">;

/** Which links and schedules are in hand. */
export class Hands {
  readonly #core: ControlCore;
  readonly #kept: KeptStates<KeptHand>;
  #subjects = new Map<string, Subject>();
  /** Those of the site before, until this node has dealt with the difference. */
  #former = new Set<string>();

  constructor(core: ControlCore, kept: KeptStates<KeptHand>) {
    [this.#core, this.#kept] = [core, kept];
  }

  apply({ control: { links, schedules } = { links: [], schedules: [] } }: ControlSite): void {
    const subjects: Subject[] = [
      ...links.map(({ name, to }) => ({ kind: "link" as const, name, tags: [to] })),
      ...schedules.map(({ name, writes }) => ({ kind: "schedule" as const, name, tags: writes.map(({ tag }) => tag) })),
    ];
    this.#former = new Set(this.#core.pair.leading ? this.#subjects.keys() : []);
    this.#subjects = new Map(subjects.map((subject) => [keyOf(subject), subject]));
  }

  rename(renames: readonly Rename[]): void {
    for (const [key, hand] of this.#kept.entries()) {
      this.#kept.set(key, { ...hand, tags: hand.tags.map((tag) => renamed(tag, renames)) });
    }
  }

  /** A new name must not start a pump that somebody has stopped: the hand goes to each new one that writes its tags. */
  activate(): void {
    for (const [key, hand] of this.#kept.entries()) {
      const isHeir = (other: Subject): boolean =>
        key.startsWith(`${other.kind}.`) && !this.#former.has(keyOf(other)) && other.tags.join() === hand.tags.join();
      const own = this.#subjects.get(key);
      const holders = own ? [own] : [...this.#subjects.values()].filter(isHeir);
      if (!own && (holders.length > 0 || this.#former.has(key))) this.#kept.set(key, undefined);
      for (const subject of holders) this.#put(subject, hand);
    }
    this.#former = new Set(this.#subjects.keys());
  }

  knows(kind: ControlKind, name: string): boolean {
    return this.#subjects.has(keyOf({ kind, name }));
  }

  has(kind: ControlKind, name: string): boolean {
    return this.#kept.get(keyOf({ kind, name })) !== undefined;
  }

  of(kind: ControlKind, name: string): Hand | undefined {
    const kept = this.#kept.get(keyOf({ kind, name }));
    return kept && { user: kept.user, reason: kept.reason, since: kept.since };
  }

  list(): HandView[] {
    return this.#kept.entries().flatMap(([key, hand]) =>
      this.#subjects.has(key) ? [{ ...hand, ...this.#subjects.get(key)! }] : []
    );
  }

  /** With no reason it goes back to auto. It holds at once, and resolves when a takeover would find it. */
  async switch({ kind, name, user, reason }: Parameters<ControlApi["switch"]>[0]): Promise<void> {
    const { clock, record } = this.#core;
    const subject = this.#subjects.get(keyOf({ kind, name }))!;
    if (!reason && !this.has(kind, name)) return;
    if (reason) this.#put(subject, { user, reason, since: new Date(clock.utc()).toISOString() });
    else this.#kept.set(keyOf(subject), undefined);
    record({ kind, key: name, user, data: { action: reason ? "hand" : "auto", comment: reason } });
    await this.#kept.secured();
  }

  #put(subject: Subject, hand: Hand): void {
    const kept = { ...hand, tags: subject.tags };
    if (!isDeepStrictEqual(kept, this.#kept.get(keyOf(subject)))) this.#kept.set(keyOf(subject), kept);
  }
}

function keyOf({ kind, name }: Pick<Subject, "kind" | "name">): string {
  return `${kind}.${name}`;
}
