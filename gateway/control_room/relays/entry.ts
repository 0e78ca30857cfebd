/** The register's entries, and the one description of their fields that the page, the API and CSV files share. */

import { DAY_MS } from "../../../data/history/layout.ts";
import type { Problem } from "../../../drivers/driver.ts";
import { parseDuration } from "../../base/units.ts";
import { boolean, type Field, integer, scalar } from "../../formats/config/fields.ts";
import { nameProblem } from "../../formats/config/names.ts";
import { MAX_RELAYS } from "./config.ts";
import { say } from "./messages.ts";

const YEAR_MS = 365 * DAY_MS;
const MAX_TEXT_CHARS = 200;
const MAX_OPERATIONS = 1e12;

export const ENTRY_KINDS = ["cabinet", "board", "relay"] as const;
export type EntryKind = typeof ENTRY_KINDS[number];

/**
 * What the register says of a cabinet, a board or a relay. The model and the ratings are handed down to the relays that
 * give none.
 */
export type Entry = {
  name?: string;
  model?: string;
  switches?: string;
  rated_operations?: number;
  /** `10y` or `540d` */
  rated_age?: string;
  /** `2026-01-31` */
  fitted?: string;
  /** Operations from before it was counted. */
  earlier_operations?: number;
  /** The socket is empty or unused: it has no faults and no wear. */
  spare?: boolean;
  /** Cabinets stand from left to right by this, and boards from top to bottom. */
  place?: number;
  /** Relays in one row of a board. */
  columns?: number;
  /** Of a board for which the site file names none. */
  cabinet?: string;
};

/** The key of an entry: `cabinet/cab1`, `board/b2` or `relay/b2.relay7`. */
export function entryKey(kind: EntryKind, id: string): string {
  return `${kind}/${id}`;
}

const words = scalar({}, (text) => {
  const plain = text.replace(/[\s\p{Cc}]+/gu, " ").trim().normalize();
  return plain.length > MAX_TEXT_CHARS ? { problem: say.textTooLong({ limit: MAX_TEXT_CHARS }) } : plain;
});

/** A count is whole, so a mark before three digits is a thousands mark in any country. */
function operations(min: number): Field<number> {
  return scalar({}, (text) => {
    const grouped = /^[1-9]\d{0,2}([,.' \u00a0\u202f])\d{3}(\1\d{3})*$/.test(text);
    const plain = grouped ? text.replace(/\D/g, "") : text.replace(",", ".");
    const value = /^\+?\d+(\.\d{1,2}|(\.\d+)?e\+?\d+)?$/i.test(plain) ? Number(plain) : NaN;
    if (Number.isInteger(value) && value >= min && value <= MAX_OPERATIONS) return value;
    return { problem: say.notCount({ min }) };
  });
}

function parseAge(text: string): string | Problem {
  const short = text.replace(",", ".").replace(/ ?(years?|yrs?|년)$/i, "y").replace(/ ?(days?|일)$/i, "d");
  const ms = /[dy]$/i.test(short) ? parseDuration(short) ?? 0 : 0;
  if (ms < DAY_MS || ms > 100 * YEAR_MS) return { problem: say.notAge };
  return /y$/i.test(short) && ms % (YEAR_MS / 2) === 0 ? `${ms / YEAR_MS}y` : `${Math.round(ms / DAY_MS)}d`;
}

/** Only with the year first, since 01/02/2024 is two days. A spreadsheet may add midnight. */
function parseDate(text: string): string | Problem {
  const day = text.replace(/[T ]0?0:00(:00(\.0+)?)?Z?$/, "");
  const [, year, month = "", date = ""] = /^(\d{4})(?:[-/.]|년) ?(\d\d?)(?:[-/.]|월) ?(\d\d?)[.일]?$/.exec(day) ??
    /^(\d{4})(\d\d)(\d\d)$/.exec(day) ?? [];
  const iso = `${year}-${month.padStart(2, "0")}-${date.padStart(2, "0")}`;
  const real = Number(year) >= 1950 && !Number.isNaN(Date.parse(iso)) && new Date(iso).toISOString().startsWith(iso);
  return real ? iso : { problem: say.notDate };
}

/** A cabinet's or a board's identifier. */
export const IDENTIFIER: Field<string> = scalar({}, (text) => {
  const problem = nameProblem(text);
  return problem ? { problem } : text.normalize();
});

export const RELAY_NUMBER: Field<number> = integer(say.numberHelp, { min: 1, max: MAX_RELAYS });

/** In the order of a CSV file's columns. */
export const ENTRY_FIELDS: { [K in keyof Entry]-?: Field<NonNullable<Entry[K]>> } = {
  cabinet: IDENTIFIER,
  name: words,
  model: words,
  switches: words,
  rated_operations: operations(1),
  rated_age: scalar({}, parseAge),
  fitted: scalar({}, parseDate),
  earlier_operations: operations(0),
  spare: boolean(say.spareHelp),
  place: integer(say.placeHelp, { min: 1, max: 9999 }),
  columns: integer(say.columnsHelp, { min: 1, max: 32 }),
};

const SHARED = ["name", "model", "switches", "rated_operations", "rated_age", "fitted"] as const;

/** The fields that each kind of entry has. */
export const FIELDS_OF: Record<EntryKind, readonly (keyof Entry)[]> = {
  cabinet: [...SHARED, "place"],
  board: [...SHARED, "place", "columns", "cabinet"],
  relay: [...SHARED, "earlier_operations", "spare"],
};
