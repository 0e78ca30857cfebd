import { messageOf } from "../../../messages/error.ts";
import { growingDelayMs } from "../../base/backoff.ts";
import type { Core } from "../../core/feature.ts";
import type { Position } from "./layout.ts";
import type { Ledger, Life } from "./ledger.ts";
import { say } from "./messages.ts";
import type { Meters } from "./meters.ts";
import { pause, readAgain } from "./reads.ts";
import { isSameReplacement, needsReset } from "./replacement_rules.ts";
import { goodId, goodLevel } from "./signals.ts";

/** How long a replacement waits for the outgoing relay's last count. */
const LAST_COUNT_MS = 2000;
const READ_MS = 30_000;
const LONGEST_RETRY_MS = 5 * 60_000;

/** A report that a relay was changed. */
export interface Report {
  where: Life["where"];
  user?: string;
  note?: string;
  /** The new relay's model, if it differs. */
  model?: string;
  /** The replacements that the reporter knew of. A report that is out of date is a repeat. */
  replacements?: number;
}

/** `same` is the last replacement, now reported from the other side. `repeat` changes nothing. */
export type Recorded = "recorded" | "same" | "repeat";

interface Setup {
  core: Core;
  ledger: Ledger;
  meters: Meters;
  position(relay: string): Position | undefined;
  /** The confirmed state of a relay's `replaced` bit. */
  bit(relay: string): boolean | undefined;
  /** Runs work that changes the register or a life, one at a time. */
  inTurn<T>(work: () => Promise<T>): Promise<T>;
  /** Stores a new life together with the register's new date. */
  renew(position: Position, report: Report & { life: Life }): Promise<void>;
}

/** Records each replacement once, and then has the board zero its count. Every reset is sent from here. */
export class Replacements {
  readonly #setup: Setup;
  #stop = new AbortController();
  readonly #settling = new Map<string, Promise<void>>();

  constructor(setup: Setup) {
    this.#setup = setup;
  }

  /** Resolves once it is on disk. */
  async report(position: Position, report: Report): Promise<Recorded> {
    const { core, ledger, meters, inTurn, renew } = this.#setup;
    const { id, config, native } = position;
    if (config?.count && goodId(core.tags, config.count) !== undefined) {
      await readAgain(core, { names: [config.count], withinMs: LAST_COUNT_MS, signal: this.#stop.signal });
    }
    const recorded = await inTurn(async (): Promise<Recorded> => {
      const { where, replacements } = report;
      const last = ledger.life(id);
      if (replacements !== undefined && replacements !== (last?.number ?? 0)) return "repeat";
      const marked = where === "cabinet";
      if (marked && last?.resetOwed) return "repeat";
      meters.look(id);
      const { count, reading } = ledger.tally(id);
      const utcMs = core.clock.utc();
      if (isSameReplacement(last, { where, utcMs, operations: count })) {
        const life = { ...last!, confirmed: true, resetOwed: last!.resetOwed || marked };
        await renew(position, { ...report, life });
        return "same";
      }
      const life = { number: (last?.number ?? 0) + 1, utcMs, where, reading, resetOwed: native || marked };
      await renew(position, { ...report, life });
      if (!native) this.#carryReading(position, reading);
      return "recorded";
    });
    this.settle(id);
    return recorded;
  }

  /** Does what a relay's bit and its last replacement call for, for as long as that takes. */
  settle(relay: string): void {
    if (this.#settling.has(relay) || !this.#hasWork(relay)) return;
    const done = Promise.resolve().then(() => this.#work(relay)).then(() => {
      this.#settling.delete(relay);
      this.settle(relay);
    });
    this.#settling.set(relay, done);
  }

  /** Takes up the work again after {@link close}. */
  open(): void {
    if (this.#stop.signal.aborted) this.#stop = new AbortController();
  }

  /** A reset that is still owed is taken up again at the next start. */
  async close(): Promise<void> {
    this.#stop.abort();
    await Promise.all(this.#settling.values());
  }

  /** Nothing zeroes a bound tag, so the new relay's count starts from its present reading. */
  #carryReading({ id, config }: Position, reading: number | undefined): void {
    const { core, ledger } = this.#setup;
    const tally = ledger.tally(id);
    if (config && tally.source && goodId(core.tags, tally.source) !== undefined) tally.reading ??= reading;
  }

  #hasWork(relay: string): boolean {
    const { ledger, bit, position } = this.#setup;
    if (this.#stop.signal.aborted || !position(relay)?.config) return false;
    const owed = ledger.life(relay)?.resetOwed ?? false;
    // A bound bit cannot be reset: it is waited for.
    return position(relay)!.native ? owed || bit(relay) === true : bit(relay) === !owed;
  }

  async #work(relay: string): Promise<void> {
    const { core, ledger, position } = this.#setup;
    for (let failures = 1; this.#hasWork(relay);) {
      try {
        if (!ledger.life(relay)?.resetOwed) await this.report(position(relay)!, { where: "cabinet" });
        else if (!position(relay)!.native) await this.#finish(relay, ledger.life(relay)!);
        else await this.#reset(position(relay)!);
      } catch (error) {
        if (failures === 1) core.log.warn(say.replacementPending({ relay, cause: messageOf(error) }));
        await pause(core, { ms: growingDelayMs(failures++, LONGEST_RETRY_MS), signal: this.#stop.signal });
      }
    }
  }

  /** Reads, and sends a reset whenever the read shows that none has taken effect. */
  async #reset({ id, board, number, config }: Position): Promise<void> {
    const { core, ledger, meters, bit: confirmedBit } = this.#setup;
    const { signal } = this.#stop;
    const life = ledger.life(id)!;
    const names = [config!.count!, config!.signals.replaced!.tag];
    let past = { before: life.reading, witnessed: life.where === "cabinet" };
    let sent = 0;
    while (this.#hasWork(id) && ledger.life(id) === life) {
      if (!await readAgain(core, { names, withinMs: READ_MS, signal })) continue;
      meters.look(id);
      const bit = goodLevel(core.tags, config!.signals.replaced!);
      const count = ledger.tally(id).reading;
      if (bit === undefined || count === undefined) continue;
      if (needsReset({ ...past, bit, count })) {
        const { outcome } = await core.command({
          device: board,
          name: "reset",
          args: { relay: number },
          user: "system",
        });
        past = { before: count, witnessed: outcome === "done" || bit };
        if (sent++ > 0) await pause(core, { ms: growingDelayMs(sent - 1, LONGEST_RETRY_MS), signal });
      } else if (confirmedBit(id) === false) return this.#finish(id, life);
    }
  }

  #finish(relay: string, life: Life): Promise<void> {
    const { ledger, inTurn } = this.#setup;
    return inTurn(async () => {
      if (ledger.life(relay) !== life) return;
      await ledger.record(relay, { data: { event: "reset", life: { ...life, resetOwed: false } } });
    });
  }
}
