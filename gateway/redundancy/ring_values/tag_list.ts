/** What a station says of the tags that it shares, and how that list travels: deflated JSON, in parts. */

import { Buffer } from "node:buffer";
import { deflateSync, inflateSync } from "node:zlib";
import { DATA_TYPES } from "../../../drivers/data_types.ts";
import { hashOf } from "../../base/hash.ts";
import type { TagInfo } from "../../core/tags/tag.ts";
import { decimalsOf } from "../../core/tags/tag_config.ts";
import { nameProblem } from "../../formats/config/names.ts";
import { SITE_LIMITS } from "../../formats/config/problems.ts";
import { MESSAGE_BYTES } from "../ring/parcels.ts";
import { SHARE_LIMITS } from "./api.ts";

const PART_CHARS = MESSAGE_BYTES - 100;
/** Enough for the longest list, if it does not deflate at all. */
export const MAX_PARTS = Math.ceil(1.5 * SHARE_LIMITS.listBytes / PART_CHARS);
/** A cabinet's name, its device's and a tag's. */
const NAME_CHARS = 3 * SITE_LIMITS.nameChars + 2;

export type ListedTag = Pick<
  TagInfo,
  "name" | "type" | "unit" | "description" | "descriptionKo" | "decimals" | "range" | "states" | "history" | "deadband"
>;

/** A list as its reader holds it. A tag that this version cannot take keeps its place, as `null`. */
export type TagList = { id: string; tags: (ListedTag | null)[] };

export function listed(info: TagInfo): ListedTag {
  const { name, type, unit, description, descriptionKo, range, states, history, deadband } = info;
  return { name, type, unit, description, descriptionKo, decimals: decimalsOf(info), range, states, history, deadband };
}

/** The id is a hash, so the same tags have the same one after a restart, and on both nodes of a pair. */
export function packList(tags: ListedTag[]): { id: string; parts: string[] } {
  const json = Buffer.from(JSON.stringify(tags));
  const text = deflateSync(json).toString("base64");
  const partAt = (_: unknown, at: number): string => text.slice(at * PART_CHARS, (at + 1) * PART_CHARS);
  return { id: idOf(json), parts: Array.from({ length: Math.ceil(text.length / PART_CHARS) }, partAt) };
}

/** Nothing unless the parts make the list that has this id. */
export function unpackList(id: string, parts: string[]): TagList | undefined {
  try {
    const json = inflateSync(Buffer.from(parts.join(""), "base64"), { maxOutputLength: SHARE_LIMITS.listBytes });
    return idOf(json) === id ? checkedList({ id, tags: JSON.parse(json.toString()) }) : undefined;
  } catch {
    return undefined;
  }
}

/** What can be used of a list that another station has sent, or that was saved. */
export function checkedList(given: unknown): TagList | undefined {
  const { id, tags } = (given ?? {}) as TagList;
  if (typeof id !== "string" || !Array.isArray(tags)) return undefined;
  const names = new Set<string>();
  const isNew = (name: string): boolean => names.size < names.add(name).size;
  return {
    id,
    tags: tags.slice(0, SHARE_LIMITS.tags).map((tag) => tag && isUsable(tag) && isNew(tag.name) ? checked(tag) : null),
  };
}

function idOf(json: Buffer): string {
  return hashOf(json).slice(0, 16);
}

function isUsable({ name, type }: ListedTag): boolean {
  return DATA_TYPES.includes(type) && typeof name === "string" && name.length <= NAME_CHARS &&
    !name.split(".").some((part) => nameProblem(part));
}

function checked({ name, type, decimals, range, states, history, deadband, ...words }: ListedTag): ListedTag {
  const text = (given: unknown): string | undefined => typeof given === "string" ? given : undefined;
  return {
    name,
    type,
    unit: text(words.unit),
    description: text(words.description),
    descriptionKo: text(words.descriptionKo),
    decimals: Number.isInteger(decimals) ? Math.min(Math.max(decimals!, 0), 20) : undefined,
    range: Array.isArray(range) && range.length === 2 && range.every(Number.isFinite) ? range : undefined,
    states: states && typeof states === "object" && Object.values(states).every((each) => text(each) !== undefined)
      ? states
      : undefined,
    history: history === false ? false : undefined,
    deadband: Number.isFinite(deadband) ? deadband : undefined,
  };
}
