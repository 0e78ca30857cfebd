import type { DiskHealth } from "../../data/disk_health.ts";
import type { Fact, Journal, Json } from "../../data/store.ts";
import { messageOf } from "../../messages/error.ts";
import { type Clock, within } from "../base/clock.ts";
import type { Freezes } from "../base/freezes.ts";
import type { Log } from "../base/log.ts";
import { suggest } from "../base/suggest.ts";
import { outcomesOfCutOrders } from "./cut_orders.ts";
import { Deadline } from "./deadline/deadline.ts";
import { say } from "./messages.ts";
import type { NodeRole } from "./node_role.ts";
import type { Sources } from "./sources.ts";
import type { TagTable } from "./tags/tag_table.ts";
import { type CheckedResult, objection, type WriteResult } from "./views/views.ts";

/** A slow or full disk must not keep an operator from stopping a plant. */
const JOURNAL_PATIENCE_MS = 250;
/** At a stop the lines are closed first, so an order has little left to wait for. */
const SETTLE_MS = 2000;

type Order = Omit<Fact, "data"> & { data: Record<string, Json | undefined> };

interface Sender {
  user: string;
  /** An order from outside brings the one that was made as it arrived. The gateway's own get theirs here. */
  deadline?: Deadline;
}

interface OrdersOptions {
  clock: Clock;
  freezes: Freezes;
  disk: DiskHealth;
  log: Log;
  table: TagTable;
  sources: Pick<Sources, "device">;
  pair: NodeRole;
  journal: Pick<Journal, "append" | "entries">;
}

/** Writes and commands from outside. Each is checked, put in the journal, sent once, and put there again with its outcome. */
export class Orders {
  readonly #options: OrdersOptions;
  readonly #open = new Set<Promise<unknown>>();
  #lastRecord: Promise<unknown> = Promise.resolve();

  constructor(options: OrdersOptions) {
    this.#options = options;
  }

  /** Checks, journals and sends one write. `value` is as the caller gave it. Never rejects. */
  async write(
    { tag: name, value, user, deadline = this.#ownDeadline() }: Sender & { tag: string; value: unknown },
  ): Promise<CheckedResult> {
    const { table, sources, pair } = this.#options;
    const id = table.find(name);
    if (id === undefined) return objection("not_found", say.noTag({ tag: name }));
    if (!pair.leading) return standbyRefusal(pair);
    const tag = table.info(id)!;
    const write = sources.device(tag.device)?.prepareWrite(tag, { value, user, deadline }) ??
      objection("not_writable", say.workedOut({ tag: name }));
    if ("outcome" in write) return write;
    const data = { value: write.value, previous: table.value(id) };
    return await this.carryOut({ kind: "write", key: name, user, data }, write.send);
  }

  async command(
    { device: asked, name: verb, args, user, deadline = this.#ownDeadline() }: Sender & {
      device: string;
      name: string;
      args?: unknown;
    },
  ): Promise<CheckedResult> {
    const { sources, pair } = this.#options;
    // A device within a device may stand with either name.
    const [key = "", ...inner] = asked.split(".");
    const name = [...inner, verb].join(".");
    const device = sources.device(key);
    if (!device || (inner.length > 0 && !device.holdsDevices)) {
      return objection("not_found", say.noDevice({ device: asked }));
    }
    if (!pair.leading) return standbyRefusal(pair);
    const known = device.commands();
    if ("outcome" in known) return known;
    if (!known.includes(name)) {
      const advice = known.length ? suggest(name, known) : say.noCommands;
      return objection("not_found", say.noCommand({ device: key, command: name, advice }));
    }
    const given = args ?? {};
    if (!isFlat(given)) {
      return objection("bad_value", say.flatArguments);
    }
    const data = { command: name, args: Object.keys(given).length ? given : undefined };
    const send = (): Promise<WriteResult> => device.command({ name, args: given, user, deadline });
    return await this.carryOut({ kind: "command", key, user, data }, send);
  }

  /** At the start: gives the outcome `unknown` to the orders that were under way when this node last went down. */
  async restore(): Promise<void> {
    const { journal, pair, log } = this.#options;
    try {
      for (const outcome of await outcomesOfCutOrders(journal, pair)) void this.#record(outcome as Order);
    } catch (error) {
      log.warn(say.cutOrdersUnread({ cause: messageOf(error) }));
    }
  }

  /** Resolves once every order so far has handed its outcome to the journal, or after a moment. */
  settled(): Promise<void> {
    return within(Promise.allSettled(this.#open), { clock: this.#options.clock, limitMs: SETTLE_MS });
  }

  /** Sends an order that has been checked, between its two entries in the journal. */
  carryOut(order: Order, send: () => Promise<WriteResult>): Promise<WriteResult> {
    const result: Promise<WriteResult> = this.#record(order).then(send).then(async (result) => {
      await this.#record({ ...order, data: { ...order.data, ...result } });
      return result;
    }).finally(() => this.#open.delete(result));
    this.#open.add(result);
    return result;
  }

  #ownDeadline(): Deadline {
    return new Deadline(this.#options, { own: true });
  }

  /** Resolves in the order of the calls, so that no order overtakes another. */
  #record(order: Order): Promise<unknown> {
    const { clock, disk, journal, log } = this.#options;
    const { kind, key, user = "", data } = order;
    const stored = journal.append([{ timeMs: clock.utc(), ...order }]).catch((error) =>
      log.warn(
        say.notJournalled({ kind, key, user, data: JSON.stringify(data, withoutKorean), cause: messageOf(error) }),
      )
    );
    const waited = disk.stall() ? undefined : within(stored, { clock, limitMs: JOURNAL_PATIENCE_MS });
    return this.#lastRecord = this.#lastRecord.then(() => waited);
  }
}

/** What a node that is not active says to an order. */
export function standbyRefusal(pair: NodeRole): CheckedResult {
  const { node, role, peer } = pair.status();
  const active = peer?.role === "active" ? peer.node : undefined;
  const advice = active ? say.askActive({ active }) : say.noneActive;
  const isNotLeading = role === "standby" ? say.isStandby : role === "starting" ? say.isStarting : say.isActive;
  return { ...objection("standby", isNotLeading({ node, advice })), active };
}

function isFlat(args: unknown): args is Record<string, number | string | boolean> {
  return typeof args === "object" && !Array.isArray(args) &&
    Object.values(args!).every((value) => ["number", "string", "boolean"].includes(typeof value));
}

/** A log line has its own Korean. */
function withoutKorean(key: string, value: unknown): unknown {
  return key === "errorKo" ? undefined : value;
}
