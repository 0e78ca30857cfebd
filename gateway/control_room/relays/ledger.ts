import type { Merged } from "../../../data/replica.ts";
import type { Fact } from "../../../data/store.ts";
import type { Cancel } from "../../../drivers/driver.ts";
import { messageOf } from "../../../messages/error.ts";
import type { Core } from "../../core/feature.ts";
import { Closings } from "./closings.ts";
import { say } from "./messages.ts";
import { renewed, type Tally } from "./tally.ts";

export const LIFE_KIND = "relay_life";
const TALLY_PREFIX = "relay/";
/** The most counting that a power cut can lose, where the gateway itself counts. */
const SAVE_MS = 1000;

/** A position's last replacement. */
export type Life = {
  /** Counts from 1. */
  number: number;
  utcMs: number;
  where: "page" | "cabinet";
  /** It has been reported from the other side too. */
  confirmed?: boolean;
  /** The board's own count at the time. */
  reading?: number;
  /** The board has still to zero its count and clear its bit. */
  resetOwed: boolean;
};

/** The relay that was taken out. */
export type Outgoing = { operations?: number; fitted?: string; model?: string; note?: string };

/** The data of a journal entry: what happened, and the position's state after it. */
export type LifeFact = Outgoing & { event: "replaced" | "confirmed" | "reset"; life: Life };

/**
 * Each position's count and last replacement. A replacement is one journal entry, and a count names the replacement
 * that it follows, so no crash can leave a new relay with the old one's count.
 */
export class Ledger {
  readonly #core: Pick<Core, "clock" | "journal" | "log">;
  readonly #tallies = new Map<string, Tally>();
  readonly #closings = new WeakMap<Tally, Closings>();
  readonly #lives = new Map<string, Life>();
  readonly #unsaved = new Set<string>();
  #cancelSave: Cancel | undefined;
  #failing = false;

  constructor(core: Pick<Core, "clock" | "journal" | "log">) {
    this.#core = core;
  }

  async restore(): Promise<void> {
    const { journal } = this.#core;
    await this.#save();
    const [tallies, lives] = await Promise.all([journal.latest(TALLY_PREFIX), journal.state(LIFE_KIND)]);
    for (const [key, tally] of Object.entries(tallies)) {
      this.#tallies.set(key.slice(TALLY_PREFIX.length), tally as Tally);
    }
    for (const { key, data } of lives) this.#take(key, (data as LifeFact).life);
  }

  /**
   * Takes in the other node's, or a backup's. Closings add up, and of two counters' counts the further stands, whichever
   * the journal kept. The result is stored again.
   */
  async merged({ entries, keys, offered }: Merged, { counting }: { counting: boolean }): Promise<void> {
    const winners = new Set(keys.filter((key) => key.startsWith(TALLY_PREFIX)));
    let isRescued = false;
    for (const [key, value] of offered.filter(([key]) => key.startsWith(TALLY_PREFIX))) {
      const [relay, theirs]: [string, Tally] = [key.slice(TALLY_PREFIX.length), JSON.parse(value)];
      const own = this.tally(relay);
      const isFurther = theirs.life === own.life ? theirs.count > own.count : theirs.life > own.life;
      if (theirs.life === own.life && theirs.pieces && !own.readUtcMs) {
        const { hadNews, lacked } = this.closings(relay).join(theirs);
        if (winners.has(key) ? lacked : hadNews) this.changed(relay);
        isRescued ||= winners.has(key) ? lacked : hadNews;
      } else if (winners.has(key) && !counting) this.#tallies.set(relay, theirs);
      else if (isFurther || winners.has(key)) {
        if (isFurther) this.#tallies.set(relay, theirs);
        isRescued ||= isFurther && !winners.has(key);
        this.changed(relay);
      }
      const life = this.#lives.get(relay);
      if (life) this.#take(relay, life);
    }
    for (const { kind, key, data, won } of entries) {
      if (kind === LIFE_KIND && won) this.#take(key, (data as LifeFact).life);
    }
    // At once, or on a standby the active's next count would replace it.
    if (isRescued) await this.#save();
  }

  life(relay: string): Life | undefined {
    return this.#lives.get(relay);
  }

  /** The tally itself. Call `changed` after changing it. */
  tally(relay: string): Tally {
    return this.#tallies.getOrInsertComputed(relay, () => ({ life: 0, count: 0 }));
  }

  /** For a relay that has no counter. */
  closings(relay: string): Closings {
    return this.#closings.getOrInsertComputed(this.tally(relay), (tally) => new Closings(tally));
  }

  /** No signal is watched any more. Its trail is made again from the tally, which a counter may change meanwhile. */
  interrupt(): void {
    for (const tally of this.#tallies.values()) this.#closings.delete(tally);
  }

  changed(relay: string): void {
    this.#unsaved.add(relay);
    this.#cancelSave ??= this.#core.clock.after(SAVE_MS, () => {
      this.#cancelSave = undefined;
      this.#save();
    });
  }

  /** Stores a fact, with others in the same transaction. Nothing changes unless it reaches the disk. */
  async record(
    relay: string,
    { data, user, also = [] }: { data: LifeFact; user?: string; also?: Fact[] },
  ): Promise<void> {
    const { journal, clock } = this.#core;
    await journal.append([{ kind: LIFE_KIND, key: relay, user, data, state: "set", timeMs: clock.utc() }, ...also]);
    this.#take(relay, data.life);
    this.changed(relay);
  }

  /** Also stores when each counter was last read, by which the next start judges what it finds. */
  async close(): Promise<void> {
    for (const [relay, { source }] of this.#tallies) if (source) this.#unsaved.add(relay);
    await this.flush();
  }

  async flush(): Promise<void> {
    await this.#save();
    this.#cancelSave?.();
    this.#cancelSave = undefined;
  }

  #take(relay: string, life: Life): void {
    this.#lives.set(relay, life);
    const tally = this.tally(relay);
    if (tally.life < life.number) this.#tallies.set(relay, renewed(tally, life.number));
  }

  async #save(): Promise<void> {
    const relays = [...this.#unsaved];
    if (relays.length === 0) return;
    this.#unsaved.clear();
    try {
      await this.#core.journal.putLatest(Object.fromEntries(relays.map((id) => [TALLY_PREFIX + id, this.tally(id)])));
      this.#failing = false;
    } catch (error) {
      if (!this.#failing) this.#core.log.warn(say.countsInMemory({ cause: messageOf(error) }));
      this.#failing = true;
      for (const relay of relays) this.changed(relay);
    }
  }
}
