import { modulusOf } from "../../../drivers/data_types.ts";
import type { Core } from "../../core/feature.ts";
import { hurry } from "../../core/scan/hurry.ts";
import { originOf } from "../../core/scan/origin.ts";
import type { RelayConfig } from "./config.ts";
import { type Interval, isOrdinary, operationsOf } from "./counting.ts";
import type { Ledger } from "./ledger.ts";
import { say } from "./messages.ts";
import { goodId } from "./signals.ts";
import { addTo } from "./tally.ts";

interface Setup {
  core: Core;
  ledger: Ledger;
  /** A relay's count has changed. */
  counted(relay: string): void;
}

interface Read {
  relay: RelayConfig;
  now: number;
  origin: string;
}

/** Counters that are read together and restart together: the sixteen of a board, or one that is bound to a tag. */
export class CounterGroup {
  readonly relays: readonly RelayConfig[];
  readonly #setup: Setup;
  #lastRead: number | undefined;
  #gap = true;
  /** Readings that wait for the next read to bear them out. */
  #doubted: { readings: Map<string, number>; utcMs: number } | undefined;

  constructor(relays: readonly RelayConfig[], setup: Setup) {
    this.relays = relays;
    this.#setup = setup;
  }

  /** Takes in the latest read, if it is a new one. */
  look(): void {
    const { tags, clock } = this.#setup.core;
    const ids = this.relays.map(({ count }) => goodId(tags, count!));
    if (!ids.every((id) => id !== undefined)) {
      this.#gap = true;
      this.#doubted = undefined;
      return;
    }
    const read = tags.readUtcMs(ids[0]!);
    if (read !== undefined && read === this.#lastRead) return;
    this.#lastRead = read;
    const { type } = tags.info(ids[0]!)!;
    const modulus = modulusOf(type) ?? Infinity;
    const reads = this.relays.map((relay, index) => {
      const value = Math.round(tags.number(ids[index]!));
      // A signed counter goes on below zero.
      const now = value >= 0 ? value : Number.isFinite(modulus) ? value + modulus : 0;
      // A board keeps its name, and the readings themselves tell when it has been swapped.
      return { relay, now, origin: this.relays.length > 1 ? relay.count! : originOf(relay.count!, this.#setup.core) };
    });
    this.#take(reads, { modulus, utcMs: clock.utc() });
  }

  #take(all: Read[], { modulus, utcMs }: { modulus: number; utcMs: number }): void {
    const { core, ledger } = this.#setup;
    const lastMs = Math.max(...all.map(({ relay }) => ledger.tally(relay.id).readUtcMs ?? 0));
    const interval: Interval = { elapsedMs: lastMs ? utcMs - lastMs : 0, modulus, gap: this.#gap };
    const stepOf = ({ relay, now }: Read) => ({ before: ledger.tally(relay.id).reading!, now });
    const { first = [], based = [], reset = [], known = [] } = Object.groupBy(all, ({ relay, origin }) => {
      const { source, origin: before = source, reading, life } = ledger.tally(relay.id);
      if (source === undefined && life === 0) return "first";
      if (before !== origin || reading === undefined) return "based";
      return ledger.life(relay.id)?.resetOwed ? "reset" : "known";
    });
    for (const read of based) this.#keep(read, { operations: 0, utcMs });
    // A fall that the gateway asked for is neither in doubt nor a sign of a restart.
    for (const read of reset) {
      this.#keep(read, { operations: operationsOf([stepOf(read)], { ...interval, gap: true })?.[0] ?? 0, utcMs });
    }
    const odd = [...first, ...known.filter((read) => !isOrdinary(stepOf(read), interval))];
    if (!odd.every((read) => this.#borneOut(read, { modulus, utcMs }))) {
      if (!this.#doubted) hurry(core, this.relays[0]!.count!);
      this.#doubted = { readings: new Map(all.map(({ relay, now }) => [relay.id, now])), utcMs };
      return;
    }
    this.#doubted = undefined;
    this.#gap = false;
    // What a counter holds when it is first seen is the relay's past, and no part of its present rate.
    for (const read of first) {
      ledger.tally(read.relay.id).count = read.now;
      this.#keep(read, { operations: 0, utcMs });
    }
    const operations = operationsOf(known.map(stepOf), interval);
    if (!operations) {
      core.log.warn(say.counterSwapped({ tag: known[0]!.relay.count! }));
    }
    for (const [index, read] of known.entries()) this.#keep(read, { operations: operations?.[index] ?? 0, utcMs });
  }

  #borneOut({ relay, now }: Read, { modulus, utcMs }: { modulus: number; utcMs: number }): boolean {
    if (!this.#doubted) return false;
    const before = this.#doubted.readings.get(relay.id)!;
    return isOrdinary({ before, now }, { elapsedMs: utcMs - this.#doubted.utcMs, modulus });
  }

  #keep({ relay, now, origin }: Read, { operations, utcMs }: { operations: number; utcMs: number }): void {
    const { ledger, counted } = this.#setup;
    const tally = ledger.tally(relay.id);
    const changed = operations > 0 || tally.reading !== now || tally.source !== relay.count || tally.origin !== origin;
    Object.assign(tally, { source: relay.count, origin, reading: now, readUtcMs: utcMs, pieces: undefined });
    addTo(tally, { operations, utcMs });
    if (!changed) return;
    ledger.changed(relay.id);
    counted(relay.id);
  }
}
