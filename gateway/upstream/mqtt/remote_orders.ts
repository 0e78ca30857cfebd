/** Writes, commands and acknowledgements from upstream. Each is carried out at most once. */
import { isDeepStrictEqual } from "node:util";
import type { Json } from "../../../data/store.ts";
import { messageOf } from "../../../messages/error.ts";
import type { Message } from "../../../messages/message.ts";
import { messageIn, worded } from "../../../messages/worded.ts";
import { within } from "../../base/clock.ts";
import { formatDuration } from "../../base/units.ts";
import { Deadline } from "../../core/deadline/deadline.ts";
import { standbyRefusal } from "../../core/orders.ts";
import { notDone, type WriteResult } from "../../core/views/views.ts";
import { isChosen } from "./config.ts";
import { type Connection, subscriptionRefused } from "./connection.ts";
import { say } from "./messages.ts";
import { type Deed, fieldsOf, type OrderKind, type OutcomeMessage } from "./payloads.ts";
import type { Upstream } from "./session.ts";

export const ORDERS_KEY = "mqtt/orders";
/** Orders that may be remembered at once. Each is remembered until it is too old to be taken anyway. */
const MAX_REMEMBERED = 1000;
const MAX_JSON_CHARS = 65_536;
const MAX_COMMENT_CHARS = 500;
/** A slow disk must not keep an operator from stopping a plant. */
const DISK_PATIENCE_MS = 250;

export interface RemoteOrder {
  id: string;
  timeMs: number;
  user?: string;
  deed: Deed;
}

interface Remembered {
  timeMs: number;
  /** Nothing if an earlier run, or the other node, took the order. */
  result?: Promise<WriteResult>;
  deed?: Deed;
}

export class RemoteOrders {
  count = 0;
  readonly #upstream: Upstream;
  readonly #taken = new Map<string, Remembered>();

  /** `saved` is the latest value under {@link ORDERS_KEY}. */
  constructor(upstream: Upstream, saved: Json | undefined) {
    this.#upstream = upstream;
    for (const [id, timeMs] of (saved ?? []) as [string, number][]) this.#taken.set(id, { timeMs });
  }

  async listen(connection: Connection, filter: string): Promise<void> {
    if (await connection.subscribe(filter)) return;
    this.#upstream.core.log.warn(subscriptionRefused(filter));
  }

  /** Takes an `OrderMessage`, or whatever was sent in its place. Never rejects. */
  async takeJson(text: string, since: { connectedUtcMs: number }): Promise<OutcomeMessage> {
    const fields = text.length > MAX_JSON_CHARS ? {} : fieldsOf(text);
    const { id, time, user } = fields;
    if (typeof id !== "string" || !/^.{1,64}$/.test(id)) {
      return { id: null, ...refusal(id === undefined ? say.orderShape : say.orderId) };
    }
    const deed = deedOf(fields);
    const timeMs = typeof time === "string" && /(Z|[+-]\d\d:\d\d)$/.test(time) ? Date.parse(time) : NaN;
    if (!deed || time === undefined) return { id, ...refusal(say.orderShape) };
    if (Number.isNaN(timeMs)) return { id, ...refusal(say.orderTimeForm) };
    if (user !== undefined && (typeof user !== "string" || !/^\P{Cc}{1,128}$/u.test(user))) {
      return { id, ...refusal(say.orderUser) };
    }
    return { id, ...await this.take({ id, timeMs, user, deed }, since) };
  }

  /** An order that comes again gets its first outcome. Never rejects. */
  take(order: RemoteOrder, { connectedUtcMs }: { connectedUtcMs: number }): Promise<WriteResult> {
    const { core, core: { clock, journal }, config } = this.#upstream;
    const known = this.#taken.get(order.id);
    if (known) {
      // The first outcome would say that this one was done.
      if (known.timeMs !== order.timeMs || (known.deed && !isDeepStrictEqual(known.deed, order.deed))) {
        return Promise.resolve(refusal(say.orderIdUsed));
      }
      return known.result ?? Promise.resolve(notDone("unknown", say.orderTaken));
    }
    const oldestMs = clock.utc() - config.orderAgeMs;
    for (const [id, { timeMs }] of this.#taken) if (timeMs < oldestMs) this.#taken.delete(id);
    const objection = this.#objection(order, connectedUtcMs);
    if (objection) return Promise.resolve(refusal(objection));
    this.count++;
    const deadline = new Deadline(core, { expiresInMs: order.timeMs - oldestMs });
    const remembered: Remembered = { timeMs: order.timeMs, deed: order.deed };
    this.#taken.set(order.id, remembered);
    const saving = journal.putLatest({ [ORDERS_KEY]: [...this.#taken].map(([id, { timeMs }]) => [id, timeMs]) });
    return remembered.result = within(saving, { clock, limitMs: DISK_PATIENCE_MS })
      .then(() => this.#carryOut(order, deadline))
      .then(
        (result) => ({ outcome: result.outcome, ...worded("error", messageIn(result, "error")) }),
        (error) => notDone("unknown", messageOf(error)),
      );
  }

  #objection({ timeMs, deed }: RemoteOrder, connectedUtcMs: number): Message | undefined {
    const { core: { clock }, config } = this.#upstream;
    const kind: OrderKind = "tag" in deed ? "write" : "command" in deed ? "command" : "acknowledge";
    if (!config.allow.includes(kind)) return say.orderNotAllowed({ kind });
    if ("tag" in deed && !isChosen(deed.tag, config)) return say.notPublished({ tag: deed.tag });
    if (Number.isNaN(timeMs)) return say.orderUntimed;
    if (Math.abs(clock.utc() - timeMs) > config.orderAgeMs) {
      return say.orderOld({ age: formatDuration(config.orderAgeMs) });
    }
    if (timeMs < connectedUtcMs) return say.orderEarly;
    if (this.#taken.size >= MAX_REMEMBERED) return say.tooManyOrders;
  }

  async #carryOut({ deed, user: name }: RemoteOrder, deadline: Deadline): Promise<WriteResult> {
    const { core, alarms } = this.#upstream;
    // The broker vouches for the name, and the gateway does not: it must never pass for a user of its own.
    const user = name ? `mqtt:${name}` : "mqtt";
    if ("tag" in deed) return await core.write({ ...deed, user, deadline });
    if ("command" in deed) {
      return await core.command({ device: deed.device, name: deed.command, args: deed.args, user, deadline });
    }
    if (!core.pair.leading) return standbyRefusal(core.pair);
    const unknown = deed.acknowledge.find((id) => !alarms.get(id));
    if (unknown !== undefined) return refusal(say.noAlarm({ id: unknown }));
    const late = deadline.missed();
    if (late) return notDone("not_sent", late);
    const times = new Map(deed.times?.map((time, index) => [deed.acknowledge[index]!, time]));
    await alarms.request(deed.acknowledge, { type: "acknowledge", times, user, comment: deed.comment });
    return { outcome: "done" };
  }
}

function refusal(error: Message): WriteResult {
  return notDone("refused", error);
}

function deedOf(
  { tag, value, device, command, args, acknowledge, times, comment }: Record<string, unknown>,
): Deed | undefined {
  if ([tag, command, acknowledge].filter((given) => given !== undefined).length !== 1) return undefined;
  if (typeof tag === "string") return { tag, value };
  if (typeof command === "string" && typeof device === "string") return { device, command, args };
  const ids = [acknowledge].flat();
  if (!ids.every((id) => typeof id === "string")) return undefined;
  const seen = times === undefined ? undefined : [times].flat().map(String);
  if (seen && (seen.length !== ids.length || seen.some((time) => Number.isNaN(Date.parse(time))))) return undefined;
  return {
    acknowledge: ids,
    times: seen,
    comment: typeof comment === "string" ? comment.slice(0, MAX_COMMENT_CHARS) : undefined,
  };
}
