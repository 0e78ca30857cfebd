import type { Cancel } from "../../../drivers/driver.ts";
import { every } from "../../base/clock.ts";
import type { Core } from "../../core/feature.ts";
import { originOf } from "../../core/scan/origin.ts";
import type { Binding, BoardConfig, RelayConfig } from "./config.ts";
import { CounterGroup } from "./counter_group.ts";
import type { Ledger } from "./ledger.ts";
import { Followers, goodLevel } from "./signals.ts";
import { addTo } from "./tally.ts";

/** Reads that change nothing are announced to nobody, and are looked for this often. */
const LOOK_MS = 250;

type Meter = Pick<CounterGroup, "look">;

/** The signal by which the gateway counts a relay that has no counter. */
export function countedSignal({ signals }: RelayConfig): Binding | undefined {
  return signals.contact ?? signals.coil ?? signals.drive;
}

/** Keeps the ledger's counts: from counters where there are any, and else by counting each closing. */
export class Meters {
  readonly #setup: ConstructorParameters<typeof CounterGroup>[1];
  readonly #byRelay = new Map<string, Meter>();
  #stops: Cancel[] = [];

  constructor(core: Core, options: { ledger: Ledger; counted(relay: string): void }) {
    this.#setup = { core, ...options };
  }

  follow(boards: readonly BoardConfig[]): void {
    const { tags, clock } = this.#setup.core;
    this.close();
    const followers = new Followers<Meter>(tags);
    const groups = boards.flatMap(({ native, relays }) =>
      native ? [relays] : relays.filter(({ count }) => count).map((relay) => [relay])
    ).map((relays) => new CounterGroup(relays, this.#setup));
    for (const group of groups) {
      for (const { id, count } of group.relays) {
        followers.add(count!, group);
        this.#byRelay.set(id, group);
      }
    }
    for (const relay of boards.flatMap(({ relays }) => relays)) {
      const signal = relay.count ? undefined : countedSignal(relay);
      if (!signal) continue;
      const meter = { look: () => this.#countClosing(relay.id, signal) };
      followers.add(signal.tag, meter);
      this.#byRelay.set(relay.id, meter);
    }
    const look = (meters: Iterable<Meter>): void => {
      for (const meter of meters) meter.look();
    };
    this.#stops = [tags.subscribe((ids) => look(followers.of(ids)))];
    if (groups.length > 0) this.#stops.push(every(clock, LOOK_MS, () => look(groups)));
    look(new Set(this.#byRelay.values()));
  }

  /** Brings a relay's count up to its tag. */
  look(relay: string): void {
    this.#byRelay.get(relay)?.look();
  }

  close(): void {
    for (const stop of this.#stops) stop();
    this.#byRelay.clear();
    this.#setup.ledger.interrupt();
  }

  #countClosing(relay: string, signal: Binding): void {
    const { core, ledger, counted } = this.#setup;
    const level = goodLevel(core.tags, signal);
    const tally = ledger.tally(relay);
    const closings = ledger.closings(relay);
    if (level === undefined) return closings.interrupt();
    const origin = originOf(signal.tag, core);
    const known = tally.origin === origin;
    if (closings.isWatching && known && tally.source === signal.tag && tally.reading === Number(level)) return;
    const { clock, pair } = core;
    const operations = closings.take(Number(level), { origin, isKnown: known, node: pair.status().node, clock });
    addTo(tally, { operations, utcMs: clock.utc() });
    Object.assign(tally, { source: signal.tag, origin, reading: Number(level), readUtcMs: undefined });
    ledger.changed(relay);
    counted(relay);
  }
}
