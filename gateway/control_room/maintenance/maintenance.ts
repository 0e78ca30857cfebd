import { MAINTENANCE_KIND, READ_ONLY_KEY, READ_ONLY_KIND } from "../../../data/journal/protected_kinds.ts";
import type { Merged } from "../../../data/replica.ts";
import type { Fact } from "../../../data/store.ts";
import type { Cancel } from "../../../drivers/driver.ts";
import { messageOf } from "../../../messages/error.ts";
import type { Message } from "../../../messages/message.ts";
import { messageIn, worded } from "../../../messages/worded.ts";
import type { EarlyFact } from "../../core/early_facts.ts";
import type { Core, Feature } from "../../core/feature.ts";
import { type JournalKinds, touches } from "../../core/journal.ts";
import { standbyRefusal } from "../../core/orders.ts";
import type { Target } from "../../core/scan/out_of_scan.ts";
import { briefly } from "../../core/sick_store.ts";
import type { CoreSite } from "../../core/site.ts";
import type { ReadOnly } from "../../core/views/views.ts";
import type { MaintenanceApi, OutOfScanView, Refusal } from "./api.ts";
import { say } from "./messages.ts";

const KINDS = [MAINTENANCE_KIND, READ_ONLY_KIND];
const MAX_REASON_CHARS = 200;
const MAX_DAYS = 90;
/** An end is a time of day, so it is looked for again and again: the clock may be set meanwhile. */
const LOOK_MS = 1000;

type Data = { action: "out_of_scan"; reason: string; until: string } | { action: "in_scan" | "expired" };

/** Keeps devices and lines out of scan for a time, and holds the site's read-only switch. */
export class Maintenance implements Feature, MaintenanceApi {
  readonly kinds: JournalKinds = {
    own: {
      [MAINTENANCE_KIND]: { shown: "journal", support: true },
      [READ_ONLY_KIND]: { shown: "journal", support: true },
    },
  };
  readonly #core: Core;
  readonly #site: () => CoreSite;
  readonly #out = new Map<string, OutOfScanView>();
  /** The last order of each key, until the journal has it. What is read meanwhile is older. */
  readonly #unstored = new Map<string, EarlyFact>();
  #switch: Extract<ReadOnly, { by: "switch" }> | undefined;
  #cancelLook: Cancel | undefined;
  #closed = false;

  /** `site` is asked at each write, so that a new `read_only` holds before any device has been changed. */
  constructor(core: Core, site: () => CoreSite) {
    this.#core = core;
    this.#site = site;
  }

  get readOnly(): ReadOnly | undefined {
    return this.#site().readOnly ? { by: "site_file" } : this.#switch;
  }

  /** Why nothing may be written now. */
  veto(): Message | undefined {
    const { readOnly } = this;
    if (readOnly?.by !== "switch") return readOnly && say.readOnlyByFile;
    return readOnly.lost ? say.readOnlyByDamage : say.readOnlyBySwitch;
  }

  list(): OutOfScanView[] {
    return [...this.#out.values()].sort((a, b) => a.until.localeCompare(b.until));
  }

  async restore(): Promise<void> {
    const { journal, early } = this.#core;
    const entries = (await Promise.all(KINDS.map((kind) => journal.state(kind)))).flat();
    if (!entries.some(({ kind }) => kind === READ_ONLY_KIND) && this.#switch?.lost) this.#switch = undefined;
    for (const entry of entries) if (!this.#unstored.has(entry.key) && !early.covers(entry)) this.#take(entry);
    // Draining a line must not hold up whoever restores.
    void this.#enforce();
  }

  async merged(merged: Merged): Promise<void> {
    if (KINDS.some((kind) => touches(merged, kind))) await this.restore();
  }

  early(facts: readonly EarlyFact[]): void {
    const orders = facts.filter(({ kind }) => KINDS.includes(kind));
    for (const order of orders) this.#take(order);
    if (orders.length > 0) void this.#enforce();
  }

  /** What came only early may never come again. */
  activate(): void {
    for (const order of KINDS.flatMap((kind) => this.#core.early.unstored(kind))) void this.#record(order);
  }

  close(): void {
    this.#closed = true;
    this.#cancelLook?.();
  }

  async begin(
    target: Target,
    { reason, untilMs, user }: { reason: string; untilMs: number; user: string },
  ): Promise<Refusal | undefined> {
    const { devices, clock } = this.#core;
    if (!(target.kind === "device" ? devices.devices : devices.buses).has(target.name)) {
      return refusal("not_found", say.noTarget({ kind: say[target.kind], name: target.name }));
    }
    if (!reason.trim() || reason.length > MAX_REASON_CHARS) {
      return refusal("bad_value", say.badReason({ limit: MAX_REASON_CHARS }));
    }
    if (!(untilMs > clock.utc() && untilMs <= clock.utc() + MAX_DAYS * 86_400_000)) {
      return refusal("bad_value", say.badEnd({ days: MAX_DAYS }));
    }
    const data: Data = { action: "out_of_scan", reason: reason.trim(), until: new Date(untilMs).toISOString() };
    return await this.#order({ kind: MAINTENANCE_KIND, key: keyOf(target), user, data });
  }

  async end(target: Target, user: string): Promise<Refusal | undefined> {
    const key = keyOf(target);
    if (!this.#out.has(key)) {
      return refusal("not_found", say.inScan({ kind: say[target.kind], name: target.name }));
    }
    return await this.#order({ kind: MAINTENANCE_KIND, key, user, data: { action: "in_scan" } });
  }

  async switchReadOnly(on: boolean, user: string): Promise<Refusal | undefined> {
    if (!on && this.#site().readOnly) {
      return refusal("conflict", say.fileSaysReadOnly);
    }
    const data = { action: on ? "read_only" : "writable" };
    return await this.#order({ kind: READ_ONLY_KIND, key: READ_ONLY_KEY, user, data });
  }

  /** A standby refuses: cut off from the active node, it would promise what it cannot bring about. */
  async #order(order: Fact): Promise<Refusal | undefined> {
    const { pair } = this.#core;
    if (!pair.leading) return refusal("conflict", messageIn(standbyRefusal(pair), "error")!);
    await Promise.all([briefly(this.#record(order), this.#core), this.#enforce()]);
  }

  /** A full or hung disk must not keep a plant from being made safe, so the order holds before the journal has it. */
  async #record(order: Fact): Promise<void> {
    const { journal, early, clock, log } = this.#core;
    const fact: EarlyFact = { timeMs: clock.utc(), ...order, state: "set" };
    this.#take(fact);
    this.#unstored.set(fact.key, fact);
    early.offer(fact);
    await journal.append([fact]).catch((error) =>
      log.warn(say.notJournalled({ kind: fact.kind, key: fact.key, cause: messageOf(error) }))
    );
    if (this.#unstored.get(fact.key) === fact) this.#unstored.delete(fact.key);
  }

  #take({ kind, key, user = "", timeMs, data }: EarlyFact): void {
    const since = new Date(timeMs).toISOString();
    if (kind === READ_ONLY_KIND) {
      const { action, lost } = data as { action: string; lost?: true };
      this.#switch = action === "read_only" ? { by: "switch", user, since, ...lost && { lost } } : undefined;
      return;
    }
    const order = data as Data;
    if (order.action !== "out_of_scan") return void this.#out.delete(key);
    const [, what, name] = /^(\w+)\.(.*)$/s.exec(key)!;
    const target = { kind: what as Target["kind"], name: name! };
    this.#out.set(key, { ...target, reason: order.reason, since, until: order.until, user });
  }

  /** Ends what is due, and tells the devices what is left. */
  async #enforce(): Promise<void> {
    if (this.#closed) return;
    const { clock, devices, pair } = this.#core;
    const reasons = { device: new Map<string, Message>(), line: new Map<string, Message>() };
    for (const [key, { kind, name, reason, until }] of this.#out) {
      if (Date.parse(until) > clock.utc()) {
        reasons[kind].set(name, say.outOfScan({ reason }));
        continue;
      }
      this.#out.delete(key);
      if (pair.leading) void this.#record({ kind: MAINTENANCE_KIND, key, data: { action: "expired" } });
    }
    this.#cancelLook?.();
    if (this.#out.size > 0) this.#cancelLook = clock.after(LOOK_MS, () => void this.#enforce());
    await devices.outOfScan.set(reasons);
  }
}

function refusal(objection: Refusal["objection"], error: Message): Refusal {
  return { objection, ...worded("error", error) };
}

function keyOf({ kind, name }: Target): string {
  return `${kind}.${name}`;
}
