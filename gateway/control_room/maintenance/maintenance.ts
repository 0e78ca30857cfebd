import type { Merged } from "../../../data/replica.ts";
import type { Fact } from "../../../data/store.ts";
import type { Cancel } from "../../../drivers/driver.ts";
import { messageOf } from "../../../messages/error.ts";
import type { Message } from "../../../messages/message.ts";
import { messageIn, worded } from "../../../messages/worded.ts";
import type { Core, Feature } from "../../core/feature.ts";
import { type JournalKinds, touches } from "../../core/journal.ts";
import { standbyRefusal } from "../../core/orders.ts";
import type { Target } from "../../core/scan/out_of_scan.ts";
import type { CoreSite } from "../../core/site.ts";
import type { ReadOnly } from "../../core/views/views.ts";
import type { MaintenanceApi, OutOfScanView, Refusal } from "./api.ts";
import { say } from "./messages.ts";

const MAINTENANCE_KIND = "maintenance";
const READ_ONLY_KIND = "read_only";

const MAX_REASON_CHARS = 200;
const MAX_DAYS = 90;
/** An end is a time of day, so it is looked for again and again: the clock may be set meanwhile. */
const LOOK_MS = 1000;

type Data = { action: "out_of_scan"; reason: string; until: string } | { action: "in_scan" | "expired" };
type Stamped = Fact & { timeMs: number };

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
  #switch: ReadOnly | undefined;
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
    const by = this.readOnly?.by;
    return by && (by === "switch" ? say.readOnlyBySwitch : say.readOnlyByFile);
  }

  list(): OutOfScanView[] {
    return [...this.#out.values()].sort((a, b) => a.until.localeCompare(b.until));
  }

  async restore(): Promise<void> {
    const { journal } = this.#core;
    const entries = await Promise.all([journal.state(MAINTENANCE_KIND), journal.state(READ_ONLY_KIND)]);
    for (const entry of entries.flat()) this.#take(entry);
    // Draining a line must not hold up whoever restores.
    void this.#enforce();
  }

  async merged(merged: Merged): Promise<void> {
    if (touches(merged, MAINTENANCE_KIND) || touches(merged, READ_ONLY_KIND)) await this.restore();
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
    return await this.#order({ kind: READ_ONLY_KIND, key: "site", user, data });
  }

  /** A standby refuses: cut off from the active node, it would promise what it cannot bring about. */
  async #order(order: Fact): Promise<Refusal | undefined> {
    const { pair } = this.#core;
    if (!pair.leading) return refusal("conflict", messageIn(standbyRefusal(pair), "error")!);
    this.#take(await this.#record(order));
    await this.#enforce();
  }

  /** A full disk must not keep a plant from being made safe: the order then holds without the journal. */
  async #record(order: Fact): Promise<Stamped> {
    const { journal, clock, log } = this.#core;
    const fact: Stamped = { ...order, state: "set", timeMs: clock.utc() };
    await journal.append([fact]).catch((error) =>
      log.warn(say.notJournalled({ kind: fact.kind, key: fact.key, cause: messageOf(error) }))
    );
    return fact;
  }

  #take({ kind, key, user = "", timeMs, data }: Stamped): void {
    const since = new Date(timeMs).toISOString();
    if (kind === READ_ONLY_KIND) {
      this.#switch = (data as { action: string }).action === "read_only" ? { by: "switch", user, since } : undefined;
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
