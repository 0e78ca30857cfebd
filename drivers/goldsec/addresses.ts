/**
 * Nothing published says whether X0019 is followed by X001A or by X0020. So an area is all but the last digit of an
 * address (`X001`), and no read crosses that boundary: every request means the same in either base.
 */
import type { Point, Problem, Text } from "../driver.ts";
import { hex } from "../hex.ts";
import { say } from "./messages.ts";

/** Why no point can be written. */
export const READ_ONLY: Text = say.readOnly;

/** Undefined while the site file does not say how the PLC counts. */
type Counting = { hexAddresses: boolean | undefined };

const ADDRESS = /^([XYM])([\dA-F]{1,4})$/;

/** The point of `X0016`. */
export function locate(address: string, { hexAddresses }: Counting): Point | Problem {
  const [, letter, digits] = ADDRESS.exec(address.trim().toUpperCase()) ?? [];
  if (!letter || !digits) return { problem: say.notAddress({ address }) };
  if (!hexAddresses && /[A-F]/.test(digits)) {
    return { problem: say.hexDigit({ address }) };
  }
  const padded = digits.padStart(4, "0");
  return { area: letter + padded.slice(0, 3), offset: parseInt(padded[3]!, 16), type: "bool", readOnly: READ_ONLY };
}

/** The next input or output. A guess at the base would give a tag the value of another, so none is made. */
export function following(point: Point, counting: Counting): Point | Problem {
  const address = addressOf(point);
  const next = (base: number): string =>
    address[0] + (parseInt(address.slice(1), base) + 1).toString(base).toUpperCase().padStart(4, "0");
  if (counting.hexAddresses === undefined && point.offset === 9) {
    return { problem: say.unsettledNext({ address, decimal: next(10), hex: next(16) }) };
  }
  return locate(next(counting.hexAddresses ? 16 : 10), counting);
}

/** The five characters that name a point, in a site file and on the wire. */
export function addressOf({ area, offset }: Pick<Point, "area" | "offset">): string {
  return area + hex(offset, 1);
}
