/** All that an expression can do. A bit is 0 or 1, and any number but 0 is true. */
import { GOOD } from "../../../data/quality.ts";
import type { Message } from "../../../messages/message.ts";
import { roundTo } from "../tags/rounding.ts";
import { say } from "./messages.ts";

interface Operation {
  /** The result, or why there is none. */
  run(...values: number[]): number | boolean | Message;
  givesBit?: boolean;
  /** It is given its operand's quality in place of the value. */
  ofQuality?: true;
}

interface NamedFunction extends Operation {
  operands: [least: number, most: number];
  example: string;
}

export const OPERATORS: ReadonlyMap<string, Operation> = new Map<string, Operation>([
  ["+", { run: (a, b) => a + b }],
  ["-", { run: (a, b) => a - b }],
  ["*", { run: (a, b) => a * b }],
  ["/", { run: (a, b) => b === 0 ? say.byZero : a / b }],
  ["%", { run: (a, b) => b === 0 ? say.byZero : a % b }],
  ["&", { run: bitwise((a, b) => a & b) }],
  ["|", { run: bitwise((a, b) => a | b) }],
  ["<<", { run: shift((a, b) => a << b) }],
  [">>", { run: shift((a, b) => a >> b) }],
  ["<", { run: (a, b) => a < b, givesBit: true }],
  ["<=", { run: (a, b) => a <= b, givesBit: true }],
  [">", { run: (a, b) => a > b, givesBit: true }],
  [">=", { run: (a, b) => a >= b, givesBit: true }],
  ["==", { run: (a, b) => a === b, givesBit: true }],
  ["!=", { run: (a, b) => a !== b, givesBit: true }],
  ["and", { run: (a, b) => a !== 0 && b !== 0, givesBit: true }],
  ["or", { run: (a, b) => a !== 0 || b !== 0, givesBit: true }],
  ["not", { run: (a) => a === 0, givesBit: true }],
]);

export const FUNCTIONS: ReadonlyMap<string, NamedFunction> = new Map<string, NamedFunction>([
  ofOne("abs", Math.abs),
  ofOne("floor", Math.floor),
  ofOne("ceil", Math.ceil),
  ofOne("exp", Math.exp),
  ofOne("sqrt", (x) => x < 0 ? say.negativeRoot : Math.sqrt(x)),
  ofOne("ln", logarithm(Math.log)),
  ofOne("log10", logarithm(Math.log10)),
  ofMany("min", Math.min),
  ofMany("max", Math.max),
  ofMany("mean", (...values) => values.reduce((sum, value) => sum + value) / values.length),
  ["pow", { run: Math.pow, operands: [2, 2], example: "pow(a.x, 2)" }],
  ["round", { run: round, operands: [1, 2], example: "round(a.x, 1)" }],
  ["bit", { run: bit, operands: [2, 2], example: "bit(a.status, 3)", givesBit: true }],
  ["xor", { run: bitwise((a, b) => a ^ b), operands: [2, 2], example: "xor(a.status, 0xFF)" }],
  ["if", { run: (test, a, b) => test ? a : b, operands: [3, 3], example: "if(a.x > 0, a.y / a.x, 0)" }],
  ["good", {
    run: (quality) => quality === GOOD,
    operands: [1, 1],
    example: "good(a.x)",
    givesBit: true,
    ofQuality: true,
  }],
  ["quality", { run: (quality) => quality, operands: [1, 1], example: "quality(a.x)", ofQuality: true }],
]);

function ofOne(name: string, run: Operation["run"]): [string, NamedFunction] {
  return [name, { run, operands: [1, 1], example: `${name}(a.x)` }];
}

function ofMany(name: string, run: Operation["run"]): [string, NamedFunction] {
  return [name, { run, operands: [2, Infinity], example: `${name}(a.x, b.x)` }];
}

/** On whole numbers of up to 53 bits. A negative one has ones above its own bits. */
function bitwise(run: (a: bigint, b: bigint) => bigint): Operation["run"] {
  return (a, b) => {
    const result = Number.isSafeInteger(a) && Number.isSafeInteger(b) ? Number(run(BigInt(a), BigInt(b))) : NaN;
    return Number.isSafeInteger(result) ? result : say.notBits;
  };
}

function shift(run: (a: bigint, b: bigint) => bigint): Operation["run"] {
  const shifted = bitwise(run);
  return (a, b) => b >= 0 && b < 64 ? shifted(a, b) : say.badShift;
}

function logarithm(log: (x: number) => number): Operation["run"] {
  return (x) => x > 0 ? log(x) : say.badLogarithm;
}

function round(value: number, places = 0): number | Message {
  if (!Number.isInteger(places) || places < 0 || places > 15) return say.badPlaces;
  return Math.sign(value) * roundTo(Math.abs(value), places);
}

function bit(word: number, index: number): number | Message {
  if (!Number.isInteger(word)) return say.bitOfFraction;
  return Number.isInteger(index) && index >= 0 && index < 32 ? (word >>> index) & 1 : say.badBitNumber;
}
