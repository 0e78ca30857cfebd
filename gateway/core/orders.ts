import type { Fact, Journal, Json } from "../../data/store.ts";
import type { GatewayApi } from "../api.ts";
import { type Clock, within } from "../base/clock.ts";
import { type Log, messageOf } from "../base/log.ts";
import { suggest } from "../base/suggest.ts";
import type { PairApi } from "../redundancy/pair/api.ts";
import type { RemoteCabinets } from "../upstream/cabinets/cabinets.ts";
import type { DeviceSet } from "./scan/device_set.ts";
import { encodeWrite } from "./tags/codec.ts";
import type { TagConfig } from "./tags/tag_config.ts";
import type { TagTable } from "./tags/tag_table.ts";
import type { WriteResult } from "./views/views.ts";

/** A slow or full disk must not keep an operator from stopping a plant. */
const JOURNAL_PATIENCE_MS = 250;
/** Each alarm that is acknowledged gets an entry of its own as well. */
const MAX_JOURNALLED_ALARMS = 10;

type Order = Omit<Fact, "data"> & { data: Record<string, Json | undefined> };

export interface OrdersOptions {
  clock: Clock;
  log: Log;
  table: TagTable;
  devices: DeviceSet;
  cabinets(): Pick<RemoteCabinets, "orders" | "ofAlarm">;
  pair: PairApi;
  journal: Pick<Journal, "append">;
}

/** Writes and commands from outside. Each is checked, put in the journal, sent once, and put there again with its outcome. */
export class Orders implements Pick<GatewayApi, "write" | "command" | "acknowledgeRemote"> {
  readonly #options: OrdersOptions;
  readonly #open = new Set<Promise<unknown>>();

  constructor(options: OrdersOptions) {
    this.#options = options;
  }

  async write({ tag: name, value, user }: Parameters<GatewayApi["write"]>[0]): Promise<CheckedResult> {
    const { table, devices } = this.#options;
    const id = table.find(name);
    if (id === undefined) return objection("not_found", `there is no tag ${name}`);
    if (!this.#options.pair.leading) return standbyRefusal(this.#options.pair);
    const tag = table.info(id) as TagConfig;
    const cabinet = this.#options.cabinets().orders(tag.device);
    if (cabinet) {
      const forbidden = cabinet.forbids("write") ??
        (tag.writable ? undefined : `${name} is not writable in its cabinet`);
      if (forbidden) return objection("not_writable", forbidden);
      const write = cabinet.prepareWrite(tag, { value, user });
      if ("problem" in write) return objection("bad_value", write.problem);
      const data = { value: write.value, previous: table.value(id) };
      return await this.#carryOut({ kind: "write", key: name, user, data }, write.send);
    }
    const device = devices.devices.get(tag.device);
    if (!device) return objection("not_writable", `${name} is worked out by the gateway, and cannot be written`);
    if (device.config.fault) return { outcome: "not_sent", error: device.config.fault };
    if (!tag.writable) {
      return objection("not_writable", `${name} is not writable (add writable: true to it in the site file)`);
    }
    if (device.closed) {
      return { outcome: "not_sent", error: "the device's settings changed, or the gateway is stopping" };
    }
    const encoded = encodeWrite(value, { tag, codec: device.mapping.codecOf(tag) });
    if ("problem" in encoded) return objection("bad_value", encoded.problem);
    const order = { kind: "write", key: name, user, data: { value: encoded.value, previous: table.value(id) } };
    return await this.#carryOut(order, () => device.write(tag, encoded.bytes));
  }

  async command(
    { device: asked, name: verb, args, user }: Parameters<GatewayApi["command"]>[0],
  ): Promise<CheckedResult> {
    // A cabinet's command is `DEVICE.COMMAND`, and the device may stand with either name.
    const [key = "", ...inner] = asked.split(".");
    const name = [...inner, verb].join(".");
    const cabinet = this.#options.cabinets().orders(key);
    const device = inner.length > 0 ? undefined : this.#options.devices.devices.get(key);
    if (!device && !cabinet) return objection("not_found", `there is no device ${asked}`);
    if (!this.#options.pair.leading) return standbyRefusal(this.#options.pair);
    const forbidden = cabinet?.forbids("command");
    if (forbidden) return objection("not_writable", forbidden);
    const known = cabinet?.commands().map(({ name }) => name) ?? Object.keys(device!.commands);
    if (!known.includes(name)) {
      return objection(
        "not_found",
        `${key} has no command ${name} (${known.length ? suggest(name, known) : "its driver has none"})`,
      );
    }
    const given = args ?? {};
    if (!isFlat(given)) {
      return objection("bad_value", "a command's arguments are names with a number, a text, true or false");
    }
    const order = {
      kind: "command",
      key,
      user,
      data: { command: name, args: Object.keys(given).length ? given : undefined },
    };
    return await this.#carryOut(
      order,
      () => cabinet?.command({ name, args: given, user }) ?? device!.command({ name, args: given }),
    );
  }

  async acknowledgeRemote(
    { ids, user, comment }: Parameters<GatewayApi["acknowledgeRemote"]>[0],
  ): Promise<CheckedResult> {
    const cabinets = this.#options.cabinets();
    if (!this.#options.pair.leading) return standbyRefusal(this.#options.pair);
    const results = await Promise.all([...Map.groupBy(ids, (id) => cabinets.ofAlarm(id))].map(async ([key, ids]) => {
      const cabinet = key === undefined ? undefined : cabinets.orders(key);
      if (!cabinet) return { outcome: "done" } as const;
      const forbidden = cabinet.forbids("acknowledge");
      if (forbidden) return objection("not_writable", forbidden);
      const data = { command: "acknowledge", alarms: ids.slice(0, MAX_JOURNALLED_ALARMS).join(" "), count: ids.length };
      const order = { kind: "command", key: key!, user, data };
      const result = await this.#carryOut(order, () => cabinet.acknowledge(ids, { user, comment }));
      return { ...result, error: result.error && `${key}: ${result.error}` };
    }));
    return results.find(({ outcome }) => outcome !== "done") ?? { outcome: "done" };
  }

  /** Resolves once every order so far has its outcome in the journal. */
  async settled(): Promise<void> {
    await Promise.all(this.#open);
  }

  #carryOut(order: Order, send: () => Promise<WriteResult>): Promise<WriteResult> {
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
    const stored = journal.append([{ ...order, timeMs: clock.utc() }]).catch((error) =>
      log.warn(
        `not in the journal: ${order.kind} ${order.key} by ${order.user}, ${JSON.stringify(order.data)}: ${
          messageOf(error)
        }`,
      )
    );
    return within(stored, { clock, limitMs: JOURNAL_PATIENCE_MS });
  }
}

/** What a node that is not active says to an order. */
export function standbyRefusal(pair: PairApi): CheckedResult {
  const { node, role, peer } = pair.status();
  const active = peer?.role === "active" ? peer.node : undefined;
  return {
    ...objection(
      "standby",
      `${node} is ${role}: ${active ? `ask the active node, ${active}` : "no node is active yet"}`,
    ),
    active,
  };
}

function objection(objection: Objection, error: string): CheckedResult {
  return { outcome: "refused", error, objection };
}

function isFlat(args: unknown): args is Record<string, number | string | boolean> {
  return typeof args === "object" && !Array.isArray(args) &&
    Object.values(args!).every((value) => ["number", "string", "boolean"].includes(typeof value));
}

/** Why the gateway itself refused a write or a command, before any device saw it. */
export type Objection = "not_found" | "not_writable" | "bad_value" | "standby";

export interface CheckedResult extends WriteResult {
  objection?: Objection;
  /** With `standby`: the node to ask, if one is active. */
  active?: string;
}
