import type { Point, Problem, Text } from "../driver.ts";
import { wrongAddress } from "../in_words.ts";
import { say } from "./messages.ts";

/** The four tables of a Modbus device. `digit` starts a reference such as 40001; a bit takes one byte of the image. */
export const AREAS = {
  coil: { digit: "0", cellBytes: 1, noun: say.coil, nouns: say.coils, readFunction: 1, writable: true },
  discrete: {
    digit: "1",
    cellBytes: 1,
    noun: say.discreteInput,
    nouns: say.discreteInputs,
    readFunction: 2,
    writable: false,
  },
  holding: {
    digit: "4",
    cellBytes: 2,
    noun: say.holdingRegister,
    nouns: say.holdingRegisters,
    readFunction: 3,
    writable: true,
  },
  input: {
    digit: "3",
    cellBytes: 2,
    noun: say.inputRegister,
    nouns: say.inputRegisters,
    readFunction: 4,
    writable: false,
  },
} as const;

/** The name of one of the four tables. */
export type Area = keyof typeof AREAS;

/** The addresses in each table. */
export const AREA_CELLS = 0x10000;

const UNWRITABLE = new Map<Area, Text>();
const NAMES = Object.keys(AREAS) as Area[];
const ADDRESS = /^(?:([a-z]+):(\d{1,9})|(\d)(\d{4,5}))(?:[./](\d{1,3}))?$/;

/** Why a table of inputs cannot be written. */
export function unwritable(area: Area): Text {
  return UNWRITABLE.getOrInsertComputed(area, () => say.unwritable({ nouns: AREAS[area].nouns }));
}

/** The point of `holding:0`, `40001`, `400001` or `holding:3.5`. */
export function locate(address: string, { maskWrite }: { maskWrite: boolean }): Point | Problem {
  const wrong = (why: Text): Problem => wrongAddress(address, why);
  const [, name, fromZero, digit, fromOne, bit] = ADDRESS.exec(address.trim().toLowerCase()) ?? [];
  const area = NAMES.find((area) => area === name || AREAS[area].digit === digit);
  if (!area) return wrong(say.notAddress);

  const { cellBytes, noun, writable } = AREAS[area];
  const cell = fromZero ? Number(fromZero) : Number(fromOne) - 1;
  if (cell < 0) return wrong(say.countsFromOne({ digit: digit!, area }));
  if (cell >= AREA_CELLS) return wrong(say.beyondTable({ noun, area }));

  const point: Point = { area, offset: cell * cellBytes, type: cellBytes === 1 ? "bool" : "uint16" };
  if (bit !== undefined) {
    if (cellBytes === 1) return wrong(say.bitOfBit({ noun, area, cell }));
    if (Number(bit) > 15) return wrong(say.beyondRegister({ area, cell }));
    point.bit = Number(bit);
    point.type = "bool";
  }
  if (!writable) point.readOnly = unwritable(area);
  else if (bit !== undefined && !maskWrite) point.readOnly = say.bitReadOnly;
  return point;
}

/** A point as `holding:3` or `holding:3.5`. */
export function addressOf({ area, offset, bit }: Point): string {
  return `${area}:${offset / AREAS[area as Area].cellBytes}${bit === undefined ? "" : `.${bit}`}`;
}
