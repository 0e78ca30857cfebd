import { BAD, GOOD } from "../../../data/quality.ts";
import type { Message } from "../../../messages/message.ts";
import type { Expression } from "../tags/expression_tree.ts";
import { roundToDigits } from "../tags/rounding.ts";
import { say } from "./messages.ts";
import { FUNCTIONS, OPERATORS } from "./operations.ts";
import { type Moment, TIMED_FUNCTIONS, worstOf } from "./timed.ts";

/** A number with its quality. The value of a bad one means nothing. */
export interface Qualified {
  value: number;
  quality: number;
  reason?: Message;
  /** It is not good for want of a tag that has yet to be read, and is not known to be lost. */
  isAwaited?: boolean;
}

/** Enough for any instrument, and few enough that 0.1 + 0.2 is 0.3. */
const DIGITS = 15;

/** Works an expression out. It is as good as the worst tag that it needed. One with timed functions needs a `moment`. */
export function evaluate(expression: Expression, read: (tag: string) => Qualified, moment?: Moment): Qualified {
  if (typeof expression !== "object") return { value: Number(expression), quality: GOOD };
  if ("tag" in expression) return read(expression.tag);
  const { op, args } = expression;
  const operands = args.map((arg) => evaluate(arg, read, moment));
  const operation = OPERATORS.get(op) ?? FUNCTIONS.get(op);
  if (!operation) return TIMED_FUNCTIONS.get(op)!.run(operands, moment!);
  const worst = worstOf(needed(op, operands));
  if (operation.ofQuality && !worst.isAwaited) return { value: Number(operation.run(worst.quality)), quality: GOOD };
  if (worst.quality === BAD || operation.ofQuality) return { ...worst, value: 0, quality: BAD };
  const result = operation.run(...operands.map(({ value }) => value));
  if (typeof result === "object") return { value: 0, quality: BAD, reason: result };
  const value = Number(result);
  if (!Number.isFinite(value)) return { value: 0, quality: BAD, reason: say.notFinite({ operation: op }) };
  // Adding 0 turns -0 into 0.
  return { ...worst, value: (Number.isInteger(value) ? value : roundToDigits(value, DIGITS)) + 0 };
}

/** The operands that decide the result. A dead sensor must not hide the leak that another reports in `a or b`. */
function needed(op: string, operands: Qualified[]): Qualified[] {
  if (op === "if") return [operands[0]!, operands[operands[0]!.value ? 1 : 2]!];
  if (op !== "and" && op !== "or") return operands;
  const decisive = operands.find(({ value, quality }) => quality === GOOD && (value !== 0) === (op === "or"));
  return decisive ? [decisive] : operands;
}
