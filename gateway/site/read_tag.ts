import { DATA_TYPES, isInteger, isNumeric } from "../../drivers/data_types.ts";
import type { Limits, Point, PolledDriver, Problem } from "../../drivers/driver.ts";
import type { Message } from "../../messages/message.ts";
import { ALARM, checkAlarmType } from "../alarms/read_alarm.ts";
import { ANY_TAG_FIELDS, showingOf } from "../core/devices/fields.ts";
import { checkedPoint } from "../core/devices/plugins.ts";
import { bytesOf, maskOf, spanOf } from "../core/tags/layout.ts";
import type { TagConfig } from "../core/tags/tag_config.ts";
import {
  boolean,
  choice,
  duration,
  encoding,
  integer,
  isProblem,
  number,
  required,
  shortMapping,
  text,
  type Values,
} from "../formats/config/fields.ts";
import type { Item } from "../formats/config/item.ts";
import { checkName } from "../formats/config/names.ts";
import { SITE_LIMITS } from "../formats/config/problems.ts";
import type { ServedTag } from "../upstream/modbus_server/api.ts";
import { SERVED_AT, SERVED_TYPE, servingOfElement } from "../upstream/modbus_server/read_served.ts";
import type { Reckoning } from "./footprint.ts";
import { help } from "./help_messages.ts";
import { say } from "./messages.ts";
import { SIGNAL_FIELDS, signalMistake, signalOf } from "./read_signal.ts";

const ORDERS = ["high-first", "low-first"] as const;

/** The `scan` of a device or a tag. */
export const SCAN = duration(help.scan, {
  minMs: 1,
  maxMs: 86_400_000,
  words: { fastest: 0 },
});

const { unit, description, group, history, deadband } = ANY_TAG_FIELDS;

/** The keys of a tag, which are also the columns of a tag list. */
export const TAG_FIELDS = {
  address: required(
    text(help.address),
    say.addressExample,
  ),
  type: choice(help.type, DATA_TYPES),
  length: integer(help.length, { min: 1, max: 1024 }),
  count: integer(help.count, { min: 1, max: SITE_LIMITS.count }),
  word_order: choice(help.wordOrder, ORDERS),
  byte_order: choice(help.byteOrder, ORDERS),
  encoding: encoding(help.encoding),
  ...SIGNAL_FIELDS,
  unit,
  description,
  group,
  scan: SCAN,
  writable: boolean(help.writable),
  pulse: duration(help.pulse, { minMs: 20, maxMs: 60_000 }),
  min: number(help.min),
  max: number(help.max),
  history,
  deadband,
  modbus: SERVED_AT,
  modbus_type: SERVED_TYPE,
  alarm: ALARM,
};

/** A tag: its keys, or its address alone. */
export const TAG = shortMapping(help.tag, TAG_FIELDS, "address");

const PARTIAL_TAG = shortMapping(
  help.tag,
  { ...TAG_FIELDS, address: { ...TAG_FIELDS.address, required: undefined } },
  "address",
);

type TagValues = Values<typeof TAG_FIELDS>;

/** What reading a tag needs to know of its device. */
export interface TagContext {
  device: string;
  driver: Pick<PolledDriver, "locate" | "addressOf" | "following" | "misfit" | "partWrite">;
  options: unknown;
  limitsOf(area: string): Limits;
  /** How many more tags the site may have. */
  room: { tags: number; reckoning: Reckoning };
}

/** Reads one entry of `tags`, which a `count` makes several. With no context, only its keys are checked. */
export function readTag(item: Item, context: TagContext | undefined): TagConfig[] {
  const named = checkName(item, { dotted: true });
  const values = TAG.read(item) ?? {};
  const fail = (key: keyof TagValues, message: Message): undefined => item.failAt(key, message);
  checkNumbers(values, fail);
  if (values.address === undefined || !context) return [];
  const point = checkedPoint(context.driver.locate(values.address, context.options, { type: values.type }));
  if (isProblem(point)) return fail("address", point.problem) ?? [];
  const limits = context.limitsOf(point.area);
  const tag = configOf(values, { name: `${context.device}.${item.key}`, device: context.device, point });
  const mistake = typeMistake(values, point) ?? signalMistake(values, { type: tag.type, item }) ??
    sizeMistake(tag, limits) ?? writeMistake(tag, limits) ?? settlePartWrite(tag, { limits, context });
  if (mistake) return fail(...mistake) ?? [];
  const misfit = context.driver.misfit?.(point, { bytes: bytesOf(tag, limits), written: tag.writable === true });
  if (misfit) return fail("type", say.misfit({ address: tag.address, type: tag.type, cause: misfit })) ?? [];
  checkAlarmType(item, tag);
  warnOf(tag, item);
  const wasFull = context.room.tags < 0;
  if ((context.room.tags -= values.count ?? 1) < 0) {
    if (!wasFull) {
      item.failKey(say.tooManyTags({ limit: SITE_LIMITS.tags }));
    }
    return [];
  }
  const shortage = context.room.reckoning.add(tag, values.count ?? 1);
  if (shortage) {
    context.room.tags = -1;
    return item.failKey(shortage) ?? [];
  }
  const points = pointsOf(tag, { count: values.count ?? 1, limits, context });
  if (isProblem(points)) return fail("count", points.problem) ?? [];
  const tags = values.count === undefined ? [tag] : expand(tag, { points, context });
  if (spanOf(tags.at(-1)!, limits).end > limits.sizeBytes) {
    return fail(
      values.count ? "count" : "address",
      say.pastEnd({ area: point.area }),
    ) ?? [];
  }
  return named ? tags : [];
}

/** Checks the keys of a tag that may leave its address to be given elsewhere. */
export function checkPartialTag(item: Item): void {
  checkName(item, { dotted: true });
  checkNumbers(PARTIAL_TAG.read(item) ?? {}, (key, message) => item.failAt(key, message));
}

type Mistake = [key: keyof TagValues, message: Message];

function checkNumbers({ scale, min, max, deadband }: TagValues, fail: (...mistake: Mistake) => void): void {
  if (scale === 0) fail("scale", say.zeroScale);
  if (min !== undefined && max !== undefined && min > max) fail("min", say.minAboveMax({ min, max }));
  if (deadband !== undefined && deadband < 0) fail("deadband", say.negativeDeadband);
}

function configOf(values: TagValues, base: Pick<TagConfig, "name" | "device" | "point">): TagConfig {
  const type = values.type ?? base.point.type;
  const tag: TagConfig & ServedTag = {
    name: base.name,
    device: base.device,
    point: type === "string" && !base.point.text
      ? { ...base.point, text: { capacity: values.length ?? 0 } }
      : base.point,
    address: values.address!,
    type,
    wordOrder: values.word_order,
    byteOrder: values.byte_order,
    encoding: values.encoding,
    ...signalOf(values, type),
    ...showingOf(values),
    unit: values.unit,
    description: values.description,
    group: values.group,
    scanMs: values.scan,
    writable: values.writable || undefined,
    pulseMs: values.pulse,
    min: values.min,
    max: values.max,
    history: values.history === false ? false : undefined,
    deadband: values.deadband || undefined,
    alarm: values.alarm,
    modbus: (values.modbus ?? values.modbus_type) && { at: values.modbus, type: values.modbus_type },
  };
  // Absent keys cost no memory in a site of many tags.
  const lean: Record<string, unknown> = {};
  for (const key in tag) if (tag[key as keyof TagConfig] !== undefined) lean[key] = tag[key as keyof TagConfig];
  return lean as unknown as TagConfig;
}

function typeMistake(values: TagValues, point: Point): Mistake | undefined {
  const type = values.type ?? point.type;
  if (type !== point.type && (point.fixedType || !isNumeric(point.type))) {
    return ["type", say.fixedType({ address: values.address!, held: point.type, type })];
  }
  const order = (["word_order", "byte_order"] as const).find((key) => point.fixedType && values[key] === "low-first");
  if (order) return [order, say.noOrder({ address: values.address!, order })];
  if (type === "bool" && point.type !== "bool") {
    return ["type", say.notBit({ address: values.address! })];
  }
  if (type === "string" && !point.text && !values.length) return ["type", say.stringNeedsSize];
  if (values.length && (type !== "string" || (point.text && point.text.capacity !== values.length))) {
    return ["length", say.needlessLength];
  }
  if (values.encoding && type !== "string") return ["encoding", say.notNumeric({ type, key: "encoding" })];
  if (values.deadband && !isNumeric(type)) return ["deadband", say.notNumeric({ type, key: "deadband" })];
}

function sizeMistake(tag: TagConfig, limits: Limits): Mistake | undefined {
  const { start, end } = spanOf(tag, limits);
  if (end - start <= limits.maxBytes) return undefined;
  return ["type", say.readTooLong({ bytes: end - start, limit: limits.maxBytes })];
}

function writeMistake(tag: TagConfig, limits: Limits): Mistake | undefined {
  if (tag.pulseMs && !(tag.writable && tag.type === "bool")) return ["pulse", say.pulseNeedsBit];
  if (!tag.writable) return undefined;
  if (tag.point.readOnly) return ["writable", say.readOnly({ address: tag.address, cause: tag.point.readOnly })];
  if (isInteger(tag.type, [1, 3]) && limits.cellBytes > 1 && !tag.signal?.bits) {
    return [
      "writable",
      say.partOfWord({ type: tag.type }),
    ];
  }
  const size = bytesOf(tag, limits);
  if (size <= limits.maxWriteBytes) return undefined;
  return ["writable", say.writeTooLong({ bytes: size, limit: limits.maxWriteBytes })];
}

/** Notes how a tag that is only some bits of its cells is written. */
function settlePartWrite(
  tag: TagConfig,
  { limits, context }: { limits: Limits; context: TagContext },
): Mistake | undefined {
  const mask = tag.writable && maskOf(tag, limits);
  if (!mask) return undefined;
  const way = context.driver.partWrite?.(tag.point, context.options);
  if (way === "rewritten") tag.rewritten = true;
  if (way === "rewritten" || tag.type === "bool") return undefined;
  const cellOf = (at: number): number => Math.floor(at / limits.cellBytes);
  if (!way) return ["writable", say.bitsNeedMask];
  if (cellOf(mask.findIndex(Boolean)) !== cellOf(mask.findLastIndex(Boolean))) return ["writable", say.bitsOverCells];
}

function warnOf(tag: TagConfig, item: Item): void {
  const { doubt, maskWarning } = tag.point;
  const isMasked = tag.writable && !tag.rewritten && (tag.type === "bool" || tag.signal?.bits);
  const warning = doubt ? say.needsType({ cause: doubt }) : isMasked && maskWarning;
  if (warning) item.failAt(doubt ? "address" : "writable", tag.warning = warning, "warning");
}

function pointsOf(
  first: TagConfig,
  { count, limits, context }: { count: number; limits: Limits; context: TagContext },
): Point[] | Problem {
  const { offset, bit, strideBytes } = first.point;
  const cellBits = limits.cellBytes * 8;
  const points = [first.point];
  for (let index = 1; index < count; index++) {
    const given = context.driver.following?.(points.at(-1)!, context.options);
    const point = given ? checkedPoint(given) : { ...first.point };
    if (isProblem(point)) return point;
    // Asking for an area's limits is what makes the device keep them.
    if (given) context.limitsOf(point.area);
    else if (bit === undefined || strideBytes) point.offset += index * (strideBytes ?? bytesOf(first, limits));
    else {
      point.offset = offset + Math.floor((bit + index) / cellBits) * limits.cellBytes;
      point.bit = (bit + index) % cellBits;
    }
    points.push(point);
  }
  return points;
}

function expand(
  first: TagConfig & ServedTag,
  { points, context }: { points: Point[]; context: TagContext },
): TagConfig[] {
  return points.map((point, index) => {
    const address = index === 0
      ? first.address
      : context.driver.addressOf?.(point, context.options) ?? `${first.address}+${index}`;
    return {
      ...first,
      name: `${first.name}.${index}`,
      address,
      point,
      ...first.modbus && { modbus: servingOfElement(first, index) },
    };
  });
}
