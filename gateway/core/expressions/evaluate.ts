import { BAD, GOOD } from "../../../data/quality.ts";
import type { Message } from "../../../messages/message.ts";
import type { Expression } from "../tags/expression_tree.ts";
import { roundToDigits } from "../tags/rounding.ts";
import { say } from "./messages.ts";
import { FUNCTIONS, OPERATORS } from "./operations.ts";

/** A number with its quality. The value of a bad one means nothing. */
export interface Qualified {
  value: number;
  quality: number;
  reason?: Message;
}

/** Enough for any instrument, and few enough that 0.1 + 0.2 is 0.3. */
const DIGITS = 15;

/** Works an expression out. It is as good as the worst tag that it needed. */
export function evaluate(expression: Expression, read: (tag: string) => Qualified): Qualified {
  if (typeof expression !== "object") return { value: Number(expression), quality: GOOD };
  if ("tag" in expression) return read(expression.tag);
  const { op, args } = expression;
  const operands = args.map((arg) => evaluate(arg, read));
  const { quality, reason } = needed(op, operands).reduce((worst, next) => next.quality > worst.quality ? next : worst);
  if (quality === BAD) return { value: 0, quality, reason };
  const result = (OPERATORS.get(op) ?? FUNCTIONS.get(op))!.run(...operands.map(({ value }) => value));
  if (typeof result === "object") return { value: 0, quality: BAD, reason: result };
  const value = Number(result);
  if (!Number.isFinite(value)) return { value: 0, quality: BAD, reason: say.notFinite({ operation: op }) };
  // Adding 0 turns -0 into 0.
  return { value: (Number.isInteger(value) ? value : roundToDigits(value, DIGITS)) + 0, quality, reason };
}

/** The operands that decide the result. A dead sensor must not hide the leak that another reports in `a or b`. */
function needed(op: string, operands: Qualified[]): Qualified[] {
  if (op === "if") return [operands[0]!, operands[operands[0]!.value ? 1 : 2]!];
  if (op !== "and" && op !== "or") return operands;
  const decisive = operands.find(({ value, quality }) => quality === GOOD && (value !== 0) === (op === "or"));
  return decisive ? [decisive] : operands;
}
