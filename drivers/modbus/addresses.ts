import type { Point, Problem } from "../driver.ts";

/** The four tables of a Modbus device. `digit` starts a reference such as 40001; a bit takes one byte of the image. */
export const AREAS = {
  coil: { digit: "0", cellBytes: 1, noun: "coil", readFunction: 1, writable: true },
  discrete: { digit: "1", cellBytes: 1, noun: "discrete input", readFunction: 2, writable: false },
  holding: { digit: "4", cellBytes: 2, noun: "holding register", readFunction: 3, writable: true },
  input: { digit: "3", cellBytes: 2, noun: "input register", readFunction: 4, writable: false },
} as const;

/** The name of one of the four tables. */
export type Area = keyof typeof AREAS;

/** The addresses in each table. */
export const AREA_CELLS = 0x10000;

const NAMES = Object.keys(AREAS) as Area[];
const ADDRESS = /^(?:([a-z]+):(\d{1,9})|(\d)(\d{4,5}))(?:[./](\d{1,3}))?$/;

/** The point of `holding:0`, `40001`, `400001` or `holding:3.5`. */
export function locate(address: string, { maskWrite }: { maskWrite: boolean }): Point | Problem {
  const wrong = (why: string): Problem => ({ problem: `"${address}" ${why}` });
  const [, name, fromZero, digit, fromOne, bit] = ADDRESS.exec(address.trim().toLowerCase()) ?? [];
  const area = NAMES.find((area) => area === name || AREAS[area].digit === digit);
  if (!area) return wrong("is not a Modbus address (try holding:0, input:0, coil:0, discrete:0 or 40001)");

  const { cellBytes, noun, writable } = AREAS[area];
  const cell = fromZero ? Number(fromZero) : Number(fromOne) - 1;
  if (cell < 0) return wrong(`counts from one (try ${digit}0001, which is ${area}:0)`);
  if (cell >= AREA_CELLS) return wrong(`is beyond the last ${noun} (try ${area}:65535 or lower)`);

  const point: Point = { area, offset: cell * cellBytes, type: cellBytes === 1 ? "bool" : "uint16" };
  if (bit !== undefined) {
    if (cellBytes === 1) return wrong(`names a bit of a ${noun}, which is a bit itself (try ${area}:${cell})`);
    if (Number(bit) > 15) return wrong(`names a bit beyond the register (try ${area}:${cell}.0 to .15)`);
    point.bit = Number(bit);
    point.type = "bool";
  }
  if (!writable) point.readOnly = `Modbus cannot write ${noun}s`;
  else if (bit !== undefined && !maskWrite) {
    point.readOnly = "writing one bit of a register needs function 22 " +
      "(set the option mask_write if the device has it, or write the whole register)";
  }
  return point;
}

/** A point as `holding:3` or `holding:3.5`. */
export function addressOf({ area, offset, bit }: Point): string {
  return `${area}:${offset / AREAS[area as Area].cellBytes}${bit === undefined ? "" : `.${bit}`}`;
}
