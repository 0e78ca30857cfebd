import { BAD, GOOD } from "../../../data/quality.ts";
import { isFloat } from "../../../drivers/data_types.ts";
import type { Limits, Order } from "../../../drivers/driver.ts";
import { type Area, AREAS } from "../../../drivers/modbus/addresses.ts";
import { wordAt } from "../../../drivers/modbus/pdu.ts";
import type { AlarmsApi } from "../../alarms/api.ts";
import type { Core } from "../../core/feature.ts";
import { NumberCodec } from "../../core/tags/number_codec.ts";
import { described, type Value } from "../../core/tags/tag.ts";
import { TextCodec } from "../../core/tags/text_codec.ts";
import type { MapRow, ModbusServerConfig, Slot } from "./api.ts";
import { EXCEPTIONS } from "./exceptions.ts";
import { Cells } from "./plan_map.ts";
import { type AnyTag, isBitArea, NODE_STATES, STATES, subjectOf } from "./subjects.ts";

const ROLE_NUMBERS = { starting: 0, single: 1, active: 1, standby: 2 };
const encoder = new TextEncoder();

export interface Sources extends Pick<Core, "clock" | "tags" | "pair"> {
  alarms: Pick<AlarmsApi, "get">;
  isUp(device: string): boolean;
}

interface Options {
  config: ModbusServerConfig;
  sources: Sources;
  /** Slots that come or go once the journal has the next map. Their addresses are busy. */
  changing: readonly Slot[];
}

/** The map as clients see it. Values are encoded when they are asked for, so an idle server costs nothing. */
export class ServedMap {
  readonly slots: readonly Slot[];
  readonly #sources: Sources;
  readonly #config: ModbusServerConfig;
  readonly #limits: Limits;
  readonly #cells = new Cells<Slot>();
  readonly #changing: Cells<Slot> | undefined;
  readonly #live = new Map<string, Slot>();
  readonly #codecs = new Map<string, NumberCodec>();

  constructor(slots: readonly Slot[], { config, sources, changing }: Options) {
    [this.slots, this.#config, this.#sources] = [slots, config, sources];
    this.#limits = { cellBytes: 2, byteOrder: "high-first" as Order, wordOrder: config.wordOrder } as Limits;
    if (changing.length > 0) this.#changing = new Cells();
    for (const slot of changing) this.#changing!.put(slot);
    for (const slot of slots) {
      this.#cells.put(slot);
      if (!slot.retired) this.#live.set(slot.name, slot);
    }
  }

  /** Two bytes for each register or one for each bit, or an exception. Addresses between slots read as 0. */
  read(area: Area, { start, count }: { start: number; count: number }): Uint8Array | number {
    const { cellBytes } = AREAS[area];
    if (this.#changing?.holder({ area, start }, count)) return EXCEPTIONS.busy;
    const [cells, end] = [this.#cells.of(area), start + count];
    const bytes = new Uint8Array(count * cellBytes);
    const strict = this.#config.notGood === "exception";
    let isMapped = false;
    for (let cell = start; cell < end; cell++) {
      const slot = cells[cell];
      if (!slot) continue;
      isMapped = true;
      if (slot.retired && (strict || this.#mayPassForGood(slot))) return EXCEPTIONS.address;
      const own = slot.retired ? undefined : this.#bytesOf(slot, { stale: !strict });
      if (!own && strict) return EXCEPTIONS.noAnswer;
      const last = Math.min(end, slot.start + slot.cells);
      if (own) {
        bytes.set(
          own.subarray((cell - slot.start) * cellBytes, (last - slot.start) * cellBytes),
          (cell - start) * cellBytes,
        );
      }
      cell = last - 1;
    }
    return isMapped ? bytes : EXCEPTIONS.address;
  }

  /** What a write asks of each tag, or an exception unless it covers whole tags and nothing else. */
  decode(area: Area, { start, bytes }: { start: number; bytes: Uint8Array }): { tag: AnyTag; value: Value }[] | number {
    const { cellBytes } = AREAS[area];
    if (this.#changing?.holder({ area, start }, bytes.length / cellBytes)) return EXCEPTIONS.busy;
    const asked = [];
    for (let at = 0; at < bytes.length;) {
      const slot = this.#cells.of(area)[start + at / cellBytes];
      const tag = slot && !slot.retired ? this.#tagOf(slot) : undefined;
      if (!slot || !tag?.writable) return EXCEPTIONS.address;
      if (slot.start !== start + at / cellBytes || at + slot.cells * cellBytes > bytes.length) {
        return EXCEPTIONS.address;
      }
      const value = this.#valueOf(slot, bytes.subarray(at, at += slot.cells * cellBytes));
      if (value === undefined) return EXCEPTIONS.value;
      asked.push({ tag, value });
    }
    return asked;
  }

  row(slot: Slot): MapRow {
    const { kind, of } = subjectOf(slot.name);
    const tag = slot.retired ? undefined : this.#tagOf(slot);
    return {
      ...slot,
      reference: AREAS[slot.area].digit + String(slot.start + 1).padStart(5, "0"),
      wordOrder: slot.cells > 1 && slot.type !== "string" ? this.#config.wordOrder : undefined,
      ...slot.type !== "bool" && slot.type !== "string" && !slot.retired && this.#scalingOf(slot),
      unit: tag?.unit,
      writable: this.#config.writes && !!tag?.writable && AREAS[slot.area].writable,
      ...kind
        ? described(kind === "node" ? NODE_STATES[of as keyof typeof NODE_STATES] : STATES[kind])
        : { description: tag?.description, descriptionKo: tag?.descriptionKo },
    };
  }

  /** A tag that has moved keeps its quality bit, which would vouch for the 0 at its old address. */
  #mayPassForGood(retired: Slot): boolean {
    return this.#live.has(`good:${retired.name}`) && !!this.#tagOf(retired);
  }

  #tagOf({ name }: Slot): AnyTag | undefined {
    return this.#sources.tags.info(this.#sources.tags.find(name) ?? -1);
  }

  /** A float carries the value itself, and an integer the device's raw number. */
  #scalingOf(slot: Slot): { scale: number; offset: number } {
    const tag = isFloat(slot.type) ? undefined : this.#tagOf(slot);
    return { scale: tag?.scale ?? 1, offset: tag?.offset ?? 0 };
  }

  #codecOf(slot: Slot): NumberCodec {
    const { type, area } = slot;
    const { scale, offset } = this.#scalingOf(slot);
    return this.#codecs.getOrInsertComputed(
      `${type} ${scale} ${offset}`,
      () => new NumberCodec({ type, scale, offset, point: { area, offset: 0, type } }, this.#limits),
    );
  }

  /** Nothing unless there is a value that the slot's type can hold. */
  #bytesOf(slot: Slot, { stale }: { stale: boolean }): Uint8Array | undefined {
    const value = this.#present(slot, stale);
    if (value === null || (typeof value === "string") !== (slot.type === "string")) return undefined;
    if (typeof value === "string") {
      const text = encoder.encode(value);
      return text.length <= slot.cells * 2 ? text : undefined;
    }
    if (slot.type === "bool") return isBitArea(slot) ? Uint8Array.of(value ? 1 : 0) : Uint8Array.of(0, value ? 1 : 0);
    const { scale, offset } = this.#scalingOf(slot);
    const isWhole = !isFloat(slot.type) && scale === 1 && offset === 0;
    const bytes = this.#codecOf(slot).encode(isWhole ? Math.round(Number(value)) : Number(value));
    return "problem" in bytes ? undefined : bytes;
  }

  #present({ name }: Slot, stale: boolean): Value | null {
    const { tags, alarms, pair, clock, isUp } = this.#sources;
    const { kind, of } = subjectOf(name);
    const id = tags.find(of);
    const quality = id === undefined ? BAD : tags.quality(id);
    switch (kind) {
      case undefined:
        return quality === GOOD || (stale && quality !== BAD) ? tags.value(id!) : null;
      case "good":
        return quality === GOOD && (!this.#live.has(of) || !!this.#bytesOf(this.#live.get(of)!, { stale: false }));
      case "up":
        return isUp(of);
      case "alarm":
        return alarms.get(of)?.active ?? false;
      case "unacknowledged":
        return alarms.get(of)?.acknowledged === false;
      case "node":
        return of === "role" ? ROLE_NUMBERS[pair.status().role] : Math.floor(clock.now() / 1000) % 0x8000;
    }
  }

  #valueOf(slot: Slot, bytes: Uint8Array): Value | undefined {
    const { type, area } = slot;
    if (type === "bool") return [false, true][isBitArea(slot) ? bytes[0]! : wordAt(bytes, 0)];
    if (type !== "string") return this.#codecOf(slot).decode(bytes, 0);
    const point = { area, offset: 0, type, text: { capacity: bytes.length } };
    return new TextCodec({ type, point }, this.#limits).decode(bytes, 0);
  }
}
