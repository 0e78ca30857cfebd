/** What a reader and a sharing station say to each other, in the ring's parcels. Unknown kinds are ignored. */

import { Buffer } from "node:buffer";
import { BAD, GOOD, STALE } from "../../../data/quality.ts";
import { kindOf } from "../../../drivers/data_types.ts";
import type { DataType } from "../../../drivers/driver.ts";
import type { Message } from "../../../messages/message.ts";
import type { RemoteReading } from "../../core/tags/learnt_tags.ts";
import type { Value } from "../../core/tags/tag.ts";
import { MESSAGE_BYTES } from "../ring/parcels.ts";
import { SHARE_LIMITS } from "./api.ts";
import { say } from "./messages.ts";

/** As JSON. The longest reason and the longest text fit one message together. */
const REASON_BYTES = { code: 60, en: 240, ko: 320 };

/** From a reader: the list of tags that it holds, and how far it has come with another. */
export interface Ask {
  kind: "ask";
  list?: string;
  fetching?: { list: string; part: number };
}

/** A piece of a list of tags, for a reader that holds another. */
export interface ListPart {
  kind: "part";
  list: string;
  part: number;
  parts: number;
  text: string;
}

/** A tag by its place in a list. `ageMs` is how long ago its device was read, and `reason` a place in `reasons`. */
export type Entry = [place: number, value: Value | null, ageMs: number, reason?: number];

export interface Readings {
  kind: "readings";
  /** The places hold in this list alone. */
  list: string;
  entries: Entry[];
  reasons: [code: string, en: string, ko: string][];
}

export type ValuesMessage = Ask | ListPart | Readings;

export function jsonBytes(content: unknown): number {
  return Buffer.byteLength(JSON.stringify(content));
}

/** Fills one message with readings. */
export class ReadingsWriter {
  readonly message: Readings;
  /** By their English: tags that fail alike share one. */
  readonly #reasons = new Map<string, number>();
  #bytes: number;

  constructor(list: string) {
    this.message = { kind: "readings", list, entries: [], reasons: [] };
    this.#bytes = jsonBytes(this.message);
  }

  /** Says whether there was room. There always is for the first. */
  add(place: number, { value, reason, ageMs }: Omit<RemoteReading, "quality"> & { ageMs: number }): boolean {
    const { entries, reasons } = this.message;
    if (typeof value === "string" && jsonBytes(value) > SHARE_LIMITS.textBytes + 2) {
      [value, reason] = [null, say.textTooLong({ limit: SHARE_LIMITS.textBytes })];
    }
    const known = reason && this.#reasons.get(reason.en);
    const added = reason && known === undefined ? shortened(reason) : undefined;
    const entry: Entry = reason ? [place, value, ageMs, known ?? reasons.length] : [place, value, ageMs];
    const bytes = this.#bytes + jsonBytes(entry) + 1 + (added ? jsonBytes(added) + 1 : 0);
    if (bytes > MESSAGE_BYTES) return false;
    this.#bytes = bytes;
    entries.push(entry);
    if (added) this.#reasons.set(reason!.en, reasons.push(added) - 1);
    return true;
  }
}

function shortened({ code, en, ko }: Message): Readings["reasons"][number] {
  return [cut(code, REASON_BYTES.code), cut(en, REASON_BYTES.en), cut(ko, REASON_BYTES.ko)];
}

function cut(text: string, limit: number): string {
  if (jsonBytes(text) <= limit) return text;
  let [kept, bytes] = ["", jsonBytes("…")];
  for (const letter of text) {
    if ((bytes += jsonBytes(letter) - 2) > limit) break;
    kept += letter;
  }
  return `${kept}…`;
}

/** Nothing for an entry that a tag of this type cannot have. */
export function readingOf(
  [, value, ageMs, place]: Entry,
  { type, reasons }: { type: DataType; reasons: Readings["reasons"] },
): RemoteReading | undefined {
  const fits = { number: Number.isFinite(value), bool: typeof value === "boolean", text: typeof value === "string" };
  if (!Number.isSafeInteger(ageMs) || ageMs < 0 || (value !== null && !fits[kindOf(type)])) return undefined;
  if (place === undefined) return value === null ? undefined : { value, quality: GOOD };
  if (!Number.isInteger(place) || !reasons[place]) return undefined;
  const [code, en, ko] = reasons[place];
  return { value, quality: value === null ? BAD : STALE, reason: { code, en, ko } };
}

/** The message in a parcel, unless this version cannot read it. */
export function parseMessage(content: object): ValuesMessage | undefined {
  const message = content as ValuesMessage;
  if (message.kind === "ask") return message;
  if (typeof message.list !== "string") return undefined;
  if (message.kind === "part") {
    const { part, parts, text } = message;
    return [part, parts].every(Number.isSafeInteger) && typeof text === "string" ? message : undefined;
  }
  const isReason = (words: unknown): boolean =>
    Array.isArray(words) && words.length >= 3 && words.every((word) => typeof word === "string");
  const isEntry = (entry: unknown): boolean => Array.isArray(entry) && Number.isInteger(entry[0]);
  const { kind, entries, reasons } = message;
  const isWhole = Array.isArray(entries) && entries.every(isEntry) && Array.isArray(reasons) && reasons.every(isReason);
  return kind === "readings" && isWhole ? message : undefined;
}
