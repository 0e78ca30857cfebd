/**
 * The addresses of LS PLCs. An area is the PLC's letter, with base and slot for inputs and outputs (`M`, `Q0.1`), and its
 * image is the PLC's own memory: words, low byte first. `MB` is the same memory seen as bytes, and `TX` and `CX` hold
 * the contacts of timers and counters.
 */
import type { DataType, Point, Problem } from "../driver.ts";
import { hex } from "../hex.ts";
import { type BitNumbering, bitNumberingOf, FAMILIES, type Plc } from "./families.ts";

/** The bytes of one element, by size letter. A bit travels as a byte. */
export const SIZE_BYTES: Readonly<Record<string, number>> = { X: 1, B: 1, W: 2, D: 4, L: 8 };
const SIZE_TYPES: Readonly<Record<string, DataType>> = { B: "uint8", W: "uint16", D: "uint32", L: "float64" };

/** Areas end where the CPU says; these only lie beyond the largest. */
const AREA_BYTES = 2 ** 21;
const CONTACTS = 2 ** 16;
/** A slot has 64 points. */
const SLOT_BYTES = 8;

const LADDER_WORD_AREAS = "DRNZ";
const DIRECT = /^%([A-Z])([A-Z])(?:(\d{1,3})\.(\d{1,2})\.)?(\d{0,9}[\dA-F])(?:\.(\d{1,2}|[A-F]))?$/;
const LADDER = /^([A-Z])(\d{0,9}[\dA-F])(?:\.(\d{1,2}|[A-F]))?$/;

/** An area taken apart. */
export interface AreaParts {
  letter: string;
  view: "words" | "bytes" | "contacts";
  /** `0.1` for base 0, slot 1; else empty. */
  slot: string;
  sizeBytes: number;
}

/** What an area's name says. */
export function partsOf(area: string): AreaParts {
  const view = area[1] === "X" ? "contacts" : area[1] === "B" ? "bytes" : "words";
  const slot = area.slice(view === "words" ? 1 : 2);
  return { letter: area[0]!, view, slot, sizeBytes: slot ? SLOT_BYTES : view === "contacts" ? CONTACTS : AREA_BYTES };
}

/** The PLC's name for the element of this size at a byte of an area: `%MW100`. */
export function nameOf({ area, offset }: Pick<Point, "area" | "offset">, size: string): string {
  const { letter, slot } = partsOf(area);
  return `%${letter}${size}${slot && `${slot}.`}${offset / SIZE_BYTES[size]!}`;
}

/** The PLC's name for a bit of a word, or why it cannot be named. */
export function bitNameOf({ area, offset, bit = 0 }: Point, plc: Plc): string | Problem {
  const { letter, slot } = partsOf(area);
  if (!FAMILIES[plc.family].bitAreas.includes(letter)) {
    return { problem: `the PLC cannot write one bit of area ${letter} (write the whole word, or use an M bit)` };
  }
  const index = offset * 8 + bit;
  const numbering = slot ? "linear" : bitNumberingOf(plc, letter);
  if (numbering === "linear") return `%${letter}X${slot && `${slot}.`}${index}`;
  if (numbering === "hex") return `%${letter}X${String(index >> 4).padStart(3, "0")}${hex(index & 15, 1)}`;
  return {
    problem: `${plc.family} PLCs number their bits in two ways, and the wrong one would change another bit ` +
      `(set the option bit_numbering to hex or linear, or write the whole word)`,
  };
}

/** A bit's place counted from the start of its area, or why the digits do not tell. */
function bitIndex(digits: string, numbering: BitNumbering | undefined): number | string {
  const asHex = Number(digits.slice(0, -1)) * 16 + parseInt(digits.at(-1)!, 16);
  if (numbering === "hex") return asHex;
  const asLinear = /^\d+$/.test(digits) ? Number(digits) : undefined;
  const tryWord = (index: number): string => `word ${index >> 4} bit ${index & 15}`;
  if (numbering === "linear") return asLinear ?? `ends in a hex digit, but this PLC counts bits in decimal`;
  if (asLinear === undefined || asLinear === asHex) return asHex;
  return `is ${tryWord(asHex)} or ${tryWord(asLinear)}, depending on the option bit_numbering, which is not set`;
}

interface Name {
  letter: string;
  size: string;
  slot: string;
  digits: string;
  bit: string | undefined;
  numbering: BitNumbering | undefined;
}

/** A ladder name of a bit area is a bit, as in the PLC's own program, and its last digit is always hex. */
function parse(text: string, plc: Plc): Name | undefined {
  const direct = DIRECT.exec(text);
  if (direct) {
    const [, letter = "", size = "", base, slot, digits = "", bit] = direct;
    const numbering = base ? "linear" : bitNumberingOf(plc, letter);
    return { letter, size, slot: base ? `${Number(base)}.${Number(slot)}` : "", digits, bit, numbering };
  }
  const [, letter, digits = "", bit] = LADDER.exec(text) ?? [];
  if (!letter || FAMILIES[plc.family].iec || "SU".includes(letter)) return;
  const size = bit !== undefined || LADDER_WORD_AREAS.includes(letter) ? "W" : "X";
  return { letter, size, slot: "", digits, bit, numbering: "hex" };
}

/** The point of a name, or what is wrong with it. */
function place({ letter, size, slot, digits, bit, numbering }: Name, plc: Plc): Point | string {
  const { areas, bitAreas, sizes } = FAMILIES[plc.family];
  if (!areas.includes(letter)) {
    return `is in no area of the family ${plc.family} (try ${[...areas].join(", ")}, or set the option family)`;
  }
  if (!sizes.includes(size)) return `has a size that ${plc.family} lacks (try %${letter}W and the tag's type)`;
  if ("IQ".includes(letter) && !slot) return `needs base, slot and index (try %${letter}${size}0.0.0)`;
  if (!"IQ".includes(letter) && slot) return `has too many parts (try %${letter}W0, or %${letter}W0.3 for a bit)`;
  const contact = size === "X" && "TC".includes(letter);
  if (size === "X" && bit !== undefined) return `names a bit of a bit (try %${letter}W0.3)`;

  if (size === "X" && !contact) {
    if (!bitAreas.includes(letter)) return `names a bit of an area of words (try %${letter}W0.3)`;
    const index = bitIndex(digits, numbering);
    if (typeof index === "string") return `${index} (try word and bit, as in %${letter}W10.3)`;
    return { area: letter + slot, offset: Math.floor(index / 16) * 2, bit: index % 16, type: "bool" };
  }
  if (!/^\d+$/.test(digits)) return `needs a decimal number (try %${letter}W10, or %${letter}W10.F for a bit)`;
  const offset = Number(digits) * SIZE_BYTES[size]!;
  if (contact) return { area: `${letter}X`, offset, type: "bool", readOnly: "a contact is set by the PLC's program" };
  if (bit === undefined) return { area: letter + (size === "B" ? "B" : "") + slot, offset, type: SIZE_TYPES[size]! };

  const bitNumber = parseInt(bit, bit.length === 1 ? 16 : 10);
  const bits = SIZE_BYTES[size]! * 8;
  if (bitNumber >= bits) return `names a bit beyond its element (try .0 to .${bits - 1})`;
  const index = offset * 8 + bitNumber;
  return { area: letter + slot, offset: Math.floor(index / 16) * 2, bit: index % 16, type: "bool" };
}

/** The point of `%MW100`, `%DW20.3`, `%MX172C`, `%QW0.0.1`, or a ladder name such as `D100` or `M0012F`. */
export function locate(address: string, plc: Plc): Point | Problem {
  const name = parse(address.trim().toUpperCase(), plc);
  const examples = FAMILIES[plc.family].iec ? "%MW100, %MW20.3 or %QW0.0.1" : "%MW100, %DW20.3, D100 or M0012F";
  const point = name ? place(name, plc) : `is not an address of the family ${plc.family} (try ${examples})`;
  if (typeof point === "string") return { problem: `"${address}" ${point}` };

  const { letter, slot, sizeBytes } = partsOf(point.area);
  if (point.offset >= sizeBytes) {
    return { problem: `"${address}" is beyond ${slot ? "the slot's 64 points" : "its area"} (try a lower number)` };
  }
  if (letter === "F") point.readOnly = "the system flags of area F cannot be written";
  else if (point.bit !== undefined) {
    const bitName = bitNameOf(point, plc);
    if (typeof bitName !== "string") point.readOnly = bitName.problem;
  }
  return point;
}

/** A point as a name that means the same under either bit numbering. */
export function addressOf(point: Point): string {
  const { view } = partsOf(point.area);
  const bit = point.bit === undefined ? "" : `.${point.bit}`;
  return nameOf(point, view === "contacts" ? "X" : view === "bytes" ? "B" : "W") + bit;
}
