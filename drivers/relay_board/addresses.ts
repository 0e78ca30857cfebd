/** A board's image is its two replies as they come: the five maps, and the sixteen counts. */
import type { Block, ImpliedTag, Limits, Point, Problem, Text } from "../driver.ts";
import { COUNT_BYTES, COUNTS_BYTES, ENVELOPE_BYTES, MAPS_BYTES, RELAYS } from "./frames.ts";
import { say } from "./messages.ts";
import type { BoardOptions } from "./options.ts";

/** The whole of each area. */
export const MAPS: Block = { area: "maps", offset: 0, length: MAPS_BYTES };
export const COUNTS: Block = { area: "counts", offset: 0, length: COUNTS_BYTES };

/** Why no point can be written. */
export const READ_ONLY: Text = say.readOnly;

/** What a 1 means in each map, in the order of the status reply. */
const MEANINGS = {
  drive: say.driveTag,
  coil: say.coilTag,
  contact: say.contactTag,
  fuse: say.fuseTag,
  replaced: say.replacedTag,
};
const MAP_NAMES = Object.keys(MEANINGS);
const ADDRESS = /^relay(\d{1,9})\.([a-z]+)$/;

/** The point of a relay's `count`, or of its bit in one of the maps. Relays count from 1. */
export function pointOf(relay: number, member: string): Point {
  const place: Point = member === "count"
    ? { area: COUNTS.area, offset: (relay - 1) * COUNT_BYTES, type: "uint32" }
    : { area: MAPS.area, offset: MAP_NAMES.indexOf(member) * 2, bit: relay - 1, type: "bool" };
  return { ...place, readOnly: READ_ONLY };
}

/** The point of `relay7.contact`. */
export function locate(address: string): Point | Problem {
  const [, number, member = ""] = ADDRESS.exec(address.trim().toLowerCase()) ?? [];
  if (member !== "count" && !MAP_NAMES.includes(member)) {
    return { problem: say.notAddress({ address, members: MAP_NAMES.join(", .") }) };
  }
  const relay = Number(number);
  if (relay >= 1 && relay <= RELAYS) return pointOf(relay, member);
  return { problem: say.noSuchRelay({ address, member, last: RELAYS }) };
}

/** The reverse of {@link locate}. */
export function addressOf({ area, offset, bit = 0 }: Point): string {
  return area === COUNTS.area
    ? `relay${Math.floor(offset / COUNT_BYTES) + 1}.count`
    : `relay${bit + 1}.${MAP_NAMES[offset >> 1]}`;
}

const TAGS: readonly ImpliedTag[] = Array.from({ length: RELAYS }, (_, i) => i + 1).flatMap((relay) =>
  Object.entries({ ...MEANINGS, count: say.countTag }).map(([member, meaning]) => {
    const name = `relay${relay}.${member}`;
    return { name, address: name, description: say.relayTag({ relay, meaning }) };
  })
);

/** Six tags for each relay. */
export function impliedTags({ counterScanMs }: BoardOptions): ImpliedTag[] {
  return TAGS.map((tag) => tag.name.endsWith(".count") ? { ...tag, scanMs: counterScanMs } : tag);
}

/** Each area is read whole. Behind a master, a board is charged with its own share of the list. */
export function limits(area: string, { via }: BoardOptions): Limits {
  const { length } = area === COUNTS.area ? COUNTS : MAPS;
  return {
    maxBytes: length,
    maxWriteBytes: 0,
    alignBytes: length,
    sizeBytes: length,
    cellBytes: 2,
    byteOrder: "high-first",
    wordOrder: "high-first",
    overheadChars: 2 * ENVELOPE_BYTES + (via === undefined ? 0 : area === COUNTS.area ? 1 : 2),
    charsPerByte: 1,
  };
}
