/** The tags as metrics: their names, types, aliases and properties. */
import { setImmediate } from "node:timers/promises";
import { GOOD } from "../../../data/quality.ts";
import type { DataType } from "../../../drivers/driver.ts";
import type { Message } from "../../../messages/message.ts";
import { worded } from "../../../messages/worded.ts";
import { alarmId, limitsOf } from "../../alarms/api.ts";
import type { TagInfo } from "../../core/tags/tag.ts";
import { isScaled, type TagConfig } from "../../core/tags/tag_config.ts";
import type { TagTable } from "../../core/tags/tag_table.ts";
import { type Metric, QUALITY_CODES, type Typed, TYPES } from "../../formats/sparkplug/payload.ts";
import { BATCH_SAMPLES } from "./live_queue.ts";

/** Hosts disagree on the field that holds a UInt32, so it goes as an Int64. */
const DATATYPES: Record<DataType, number> = {
  bool: TYPES.Boolean,
  int8: TYPES.Int8,
  uint8: TYPES.UInt8,
  int16: TYPES.Int16,
  uint16: TYPES.UInt16,
  int24: TYPES.Int32,
  uint24: TYPES.Int32,
  int32: TYPES.Int32,
  uint32: TYPES.Int64,
  int64: TYPES.Int64,
  uint64: TYPES.UInt64,
  float32: TYPES.Float,
  float64: TYPES.Double,
  bcd16: TYPES.UInt16,
  bcd32: TYPES.Int32,
  string: TYPES.String,
};

interface Entry {
  id: number;
  info: TagInfo;
  alias: number;
  datatype: number;
}

/** What one birth of the node declares. */
export class Catalogue {
  readonly byName: Map<string, Entry> = new Map();
  readonly byAlias: Map<number, Entry> = new Map();
  readonly byDevice: Map<string, Entry[]> = new Map();
  /** The alarms that the tags' settings can raise. */
  readonly alarmIds: Set<string> = new Set();

  static async of(tags: TagTable, isChosen: (name: string) => boolean): Promise<Catalogue> {
    const catalogue = new Catalogue();
    let seen = 0;
    for (const id of tags.ids()) {
      const info = tags.info(id)!;
      if (isChosen(info.name)) catalogue.#add(id, info);
      if (++seen % BATCH_SAMPLES === 0) await setImmediate();
    }
    return catalogue;
  }

  #add(id: number, info: TagInfo): void {
    let alias = aliasOf(info.name);
    while (this.byAlias.has(alias)) alias++;
    const entry = { id, info, alias, datatype: isScaled(info as TagConfig) ? TYPES.Double : DATATYPES[info.type] };
    this.byName.set(info.name, entry);
    this.byAlias.set(alias, entry);
    this.byDevice.getOrInsertComputed(info.device, () => []).push(entry);
    for (const condition of info.alarm ? limitsOf(info) : []) this.alarmIds.add(alarmId(condition));
  }
}

/** 48 bits of a hash of the name, so that no takeover or change of the site ever gives an alias to another tag. */
function aliasOf(name: string): number {
  let [low, high] = [0x811c9dc5, 0x9e3779b9];
  for (let at = 0; at < name.length; at++) {
    low = Math.imul(low ^ name.charCodeAt(at), 0x01000193);
    high = Math.imul(high ^ (high >>> 15) ^ name.charCodeAt(at), 0x85ebca6b);
  }
  return (high >>> 16) * 2 ** 32 + (low >>> 0);
}

/** Nothing for a good value. */
export function qualityProperties(quality: number, reason?: Message): Metric["properties"] {
  if (quality === GOOD) return undefined;
  return { Quality: { datatype: TYPES.Int32, value: QUALITY_CODES[quality]! }, ...given(worded("reason", reason)) };
}

/** What a birth says of a tag beside its value. */
export function describingProperties(info: TagInfo, { mayWrite }: { mayWrite: boolean }): Record<string, Typed> {
  const { unit: engUnit, description: documentation, descriptionKo: documentationKo } = info;
  // A Twinline that takes these in checks writes against them, which `range` does not limit.
  const [engLow, engHigh] = !info.writable && info.range ? info.range : [info.min, info.max];
  const [range, states] = [info.range, info.states].map((each) => each && JSON.stringify(each));
  const [{ decimals, history }, readOnly] = [info, !(mayWrite && info.writable)];
  return given({
    engUnit,
    documentation,
    documentationKo,
    readOnly,
    engLow,
    engHigh,
    decimals,
    history,
    range,
    states,
    pulseMs: info.pulseMs,
  });
}

/** Whether a value from the history suits the type that its tag has now. */
export function suits({ datatype }: Entry, value: Metric["value"]): boolean {
  if (value === null) return true;
  if (datatype === TYPES.String) return typeof value === "string";
  if (datatype === TYPES.Boolean) return typeof value === "boolean";
  return datatype === TYPES.Float || datatype === TYPES.Double ? typeof value === "number" : Number.isInteger(value);
}

function given(values: Record<string, string | number | boolean | undefined>): Record<string, Typed> {
  const properties: Record<string, Typed> = {};
  for (const [key, value] of Object.entries(values)) {
    const datatype = typeof value === "string"
      ? TYPES.String
      : typeof value === "number"
      ? TYPES.Double
      : TYPES.Boolean;
    if (value !== undefined) properties[key] = { datatype, value };
  }
  return properties;
}
