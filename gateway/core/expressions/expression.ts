/** The expression language. It is parsed into plain data, and can only read tags and the time, and do arithmetic. */
import type { Problem } from "../../../drivers/driver.ts";
import { MessageError } from "../../../messages/error.ts";
import type { Message } from "../../../messages/message.ts";
import { suggest } from "../../base/suggest.ts";
import { parseDuration, parseNumber } from "../../base/units.ts";
import type { Expression } from "../tags/expression_tree.ts";
import { renamed } from "../tags/rename.ts";
import type { Rename } from "../../formats/config/marks.ts";
import { say } from "./messages.ts";
import { FUNCTIONS, OPERATORS } from "./operations.ts";
import { hoursOf, TIMED_FUNCTIONS } from "./timed.ts";

const EXPRESSION_LIMITS = { chars: 1000, nesting: 32 } as const;

/** From the loosest to the tightest. `not` stands between `and` and the comparisons. */
const LEVELS = [["or"], ["and"], ["<", "<=", ">", ">=", "==", "!="], ["|"], ["&"], ["<<", ">>"], ["+", "-"], [
  "*",
  "/",
  "%",
]];
const COMPARISONS = 2;
/** A word runs on through `-`, as a tag's name does. */
const TOKEN =
  /'[^']*'|\d\d?(?::\d\d){1,2}|[\d.]+e\+\d+|[\p{L}\p{M}\p{N}_.][\p{L}\p{M}\p{N}_.-]*|<<|>>|[<>=!]=|&&|\|\||\*\*|\S/giu;
const WORD = /^[\p{L}\p{M}\p{N}_.]/u;
const OTHER_SPELLINGS = new Map(
  Object.entries({ "=": "==", "&&": "and", "||": "or", "!": "not", "^": say.powOrXor, "**": "pow" }),
);

/** Advice for an unknown name that may be a subtraction. */
export const MINUS_HINT: Message = say.minusHint;

class Mistake extends MessageError {}

/** Gives the expression, or the end of a sentence about it. */
export function parseExpression(text: string): { expression: Expression } | Problem {
  if (text.length > EXPRESSION_LIMITS.chars) {
    return {
      problem: say.tooLong({ limit: EXPRESSION_LIMITS.chars }),
    };
  }
  try {
    return { expression: new Parser(text.normalize()).whole() };
  } catch (error) {
    if (error instanceof Mistake) return { problem: error.reason };
    throw error;
  }
}

/** The tags that an expression reads, each once. */
export function tagsOf(expression: Expression): string[] {
  if (typeof expression !== "object") return [];
  return "tag" in expression ? [expression.tag] : [...new Set(expression.args.flatMap(tagsOf))];
}

/** The first of an expression's functions that needs the time or a memory, if any. */
export function timedCallIn(expression: Expression): string | undefined {
  if (typeof expression !== "object" || "tag" in expression) return undefined;
  return TIMED_FUNCTIONS.has(expression.op) ? expression.op : expression.args.map(timedCallIn).find(Boolean);
}

/** The same expression on other tags. */
export function withTags(expression: Expression, nameOf: (tag: string) => string): Expression {
  if (typeof expression !== "object") return expression;
  return "tag" in expression
    ? { tag: nameOf(expression.tag) }
    : { ...expression, args: expression.args.map((arg) => withTags(arg, nameOf)) };
}

/**
 * An expression's text after renames. A word with no dot is no tag, and stays, unless the text belongs to a `device`
 * and may name its tags without it.
 */
export function renamedExpression(text: string, renames: readonly Rename[], { device = "" } = {}): string {
  if (!device && !text.includes(".")) return text;
  const follow = (word: string): string => {
    const own = device ? renamed(`${device}.${word}`, renames).replace(/^[^.]*\./, "") : word;
    return own === word && word.includes(".") ? renamed(word, renames) : own;
  };
  return text.normalize().replace(
    TOKEN,
    (word) => word.length > 2 && word.startsWith("'") ? `'${follow(word.slice(1, -1))}'` : follow(word),
  );
}

/** Whether an expression gives a bit rather than a number. */
export function givesBit(expression: Expression, isBit: (tag: string) => boolean): boolean {
  if (typeof expression !== "object") return typeof expression === "boolean";
  if ("tag" in expression) return isBit(expression.tag);
  const { op, args } = expression;
  if (op === "if") return args.slice(1).every((branch) => givesBit(branch, isBit));
  if (op === "&" || op === "|" || op === "xor") return args.every((arg) => givesBit(arg, isBit));
  return (OPERATORS.get(op) ?? FUNCTIONS.get(op) ?? TIMED_FUNCTIONS.get(op))!.givesBit ?? false;
}

function timeOfDay(word: string): number {
  const [hour = 0, minute = 0, second = 0] = word.split(":").map(Number);
  const hours = hoursOf({ hour, minute, second });
  if (hours > 24 || minute > 59 || second > 59) throw new Mistake(say.badTimeOfDay({ time: word }));
  return hours;
}

class Parser {
  readonly #tokens: RegExpExecArray[];
  #at = 0;
  #depth = 0;

  constructor(text: string) {
    this.#tokens = [...text.matchAll(TOKEN)];
  }

  whole(): Expression {
    const expression = this.#level(0);
    return this.#at < this.#tokens.length ? this.#unexpected(say.anOperator) : expression;
  }

  #level(level: number): Expression {
    const operators = LEVELS[level];
    if (!operators) return this.#operand();
    if (level === COMPARISONS && this.#take("not")) return { op: "not", args: [this.#nested(level)] };
    let left = this.#level(level + 1);
    for (let op, count = 0; (op = this.#take(...operators)); count++) {
      if (level === COMPARISONS && count > 0) throw new Mistake(say.chainedComparison);
      left = { op, args: [left, this.#level(level + 1)] };
    }
    return left;
  }

  #nested(level: number): Expression {
    if (++this.#depth > EXPRESSION_LIMITS.nesting) {
      throw new Mistake(say.tooDeep({ limit: EXPRESSION_LIMITS.nesting }));
    }
    const expression = this.#level(level);
    this.#depth--;
    return expression;
  }

  #operand(): Expression {
    if (this.#take("-")) return { op: "-", args: [0, this.#nested(LEVELS.length)] };
    if (this.#take("(")) return this.#closed(this.#nested(0));
    const word = this.#tokens[this.#at]?.[0] ?? "";
    const isQuoted = word.length > 2 && word.startsWith("'");
    if (!isQuoted && (!WORD.test(word) || OPERATORS.has(word))) return this.#unexpected(say.anOperand);
    this.#at++;
    if (isQuoted) return { tag: word.slice(1, -1) };
    if (this.#take("(")) return this.#call(word);
    if (/^(true|false)$/i.test(word)) return word.toLowerCase() === "true";
    if (word.includes(":")) return timeOfDay(word);
    return parseNumber(word) ?? { tag: word };
  }

  #call(name: string): Expression {
    const op = name.toLowerCase();
    const known = FUNCTIONS.get(op) ?? TIMED_FUNCTIONS.get(op);
    if (!known) {
      const advice = name.includes("-")
        ? say.minusHint
        : suggest(name, [...FUNCTIONS.keys(), ...TIMED_FUNCTIONS.keys()]);
      throw new Mistake(say.notFunction({ name, advice }));
    }
    const [least, most] = known.operands;
    const args = least === 0 && this.#tokens[this.#at]?.[0] === ")" ? [] : [this.#nested(0)];
    while (this.#take(",")) args.push(("takesDuration" in known ? this.#seconds() : undefined) ?? this.#nested(0));
    if (args.length >= least && args.length <= most) return this.#closed({ op, args });
    const miscounted = args.length < least ? say.tooFewValues : say.tooManyValues;
    throw new Mistake(miscounted({ function: op, example: known.example }));
  }

  /** Takes a duration such as `5s` or `10 min`, if that is all that is left of a call. */
  #seconds(): number | undefined {
    const words = this.#tokens.slice(this.#at, this.#at + 3).map(([word]) => word);
    const count = words.indexOf(")");
    const ms = count > 0 ? parseDuration(words.slice(0, count).join("")) : undefined;
    if (ms === undefined) return undefined;
    this.#at += count;
    return ms / 1000;
  }

  #closed(expression: Expression): Expression {
    return this.#take(")") ? expression : this.#unexpected(say.anOperatorOrBracket);
  }

  #take(...choices: string[]): string | undefined {
    const text = this.#tokens[this.#at]?.[0].toLowerCase() ?? "";
    return choices.includes(text) ? (this.#at++, text) : undefined;
  }

  #unexpected(wanted: Message): never {
    const token = this.#tokens[this.#at];
    if (!token) throw new Mistake(say.endsTooSoon({ wanted }));
    const advice = OTHER_SPELLINGS.get(token[0]) ?? wanted;
    throw new Mistake(say.unexpected({ token: JSON.stringify(token[0]), position: token.index + 1, advice }));
  }
}
