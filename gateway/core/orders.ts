import type { Fact, Journal, Json } from "../../data/store.ts";
import { messageOf } from "../../messages/error.ts";
import { type Clock, within } from "../base/clock.ts";
import type { Log } from "../base/log.ts";
import { suggest } from "../base/suggest.ts";
import { say } from "./messages.ts";
import type { NodeRole } from "./node_role.ts";
import type { Sources } from "./sources.ts";
import type { TagTable } from "./tags/tag_table.ts";
import { type CheckedResult, objection, type WriteResult } from "./views/views.ts";

/** A slow or full disk must not keep an operator from stopping a plant. */
const JOURNAL_PATIENCE_MS = 250;

type Order = Omit<Fact, "data"> & { data: Record<string, Json | undefined> };

interface OrdersOptions {
  clock: Clock;
  log: Log;
  table: TagTable;
  sources: Pick<Sources, "device">;
  pair: NodeRole;
  journal: Pick<Journal, "append">;
}

/** Writes and commands from outside. Each is checked, put in the journal, sent once, and put there again with its outcome. */
export class Orders {
  readonly #options: OrdersOptions;
  readonly #open = new Set<Promise<unknown>>();

  constructor(options: OrdersOptions) {
    this.#options = options;
  }

  /** Checks, journals and sends one write. `value` is as the caller gave it. Never rejects. */
  async write({ tag: name, value, user }: { tag: string; value: unknown; user: string }): Promise<CheckedResult> {
    const { table, sources, pair } = this.#options;
    const id = table.find(name);
    if (id === undefined) return objection("not_found", say.noTag({ tag: name }));
    if (!pair.leading) return standbyRefusal(pair);
    const tag = table.info(id)!;
    const write = sources.device(tag.device)?.prepareWrite(tag, { value, user }) ??
      objection("not_writable", say.workedOut({ tag: name }));
    if ("outcome" in write) return write;
    const data = { value: write.value, previous: table.value(id) };
    return await this.carryOut({ kind: "write", key: name, user, data }, write.send);
  }

  async command(
    { device: asked, name: verb, args, user }: { device: string; name: string; args?: unknown; user: string },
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
    return await this.carryOut({ kind: "command", key, user, data }, () => device.command({ name, args: given, user }));
  }

  /** Resolves once every order so far has its outcome in the journal. */
  async settled(): Promise<void> {
    await Promise.all(this.#open);
  }

  /** Sends an order that has been checked, between its two entries in the journal. */
  carryOut(order: Order, send: () => Promise<WriteResult>): Promise<WriteResult> {
    const result = this.#record(order).then(send).then(async (result) => {
      await this.#record({ ...order, data: { ...order.data, ...result } });
      this.#open.delete(open);
      return result;
    });
    const open = result.catch(() => {});
    this.#open.add(open);
    return result;
  }

  #record(order: Order): Promise<void> {
    const { clock, journal, log } = this.#options;
    const { kind, key, user = "", data } = order;
    const stored = journal.append([{ ...order, timeMs: clock.utc() }]).catch((error) =>
      log.warn(
        say.notJournalled({ kind, key, user, data: JSON.stringify(data, withoutKorean), cause: messageOf(error) }),
      )
    );
    return within(stored, { clock, limitMs: JOURNAL_PATIENCE_MS });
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
