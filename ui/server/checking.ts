/** Checks a value against a zod schema, and refuses it in the words of a catalogue. */
import { z } from "zod";
import type { Message } from "../../messages/message.ts";
import { say } from "./messages.ts";
import { fail } from "./refusal.ts";

/** What is wrong, for the wording of a refusal. */
export interface Fault {
  /** Of the parameter or the field. For a field that is not known, its own. */
  name: string;
  /** As the schema saw it. */
  value: unknown;
  /** The parameter's text, or the whole body. */
  given: unknown;
  /** What the route's `find` gave. */
  found: unknown;
}

type Wording = Message | ((fault: Fault) => Message);

export interface CheckOptions {
  /** Of a query parameter. */
  name?: string;
  found?: unknown;
  /** Fields, such as `text` or `pasted.reply`, in the order in which they are refused. By default, the schema's. */
  order?: readonly string[];
  /** For a mistake whose schema has no refusal of its own. */
  wrongAt?(place: { path: string; cause: Message }): Message;
}

const REFUSALS = z.registry<{ word(fault: Fault): Message }>();

/** The schema, with what a client is told of a value that it does not take. Wrap it before `optional` or `transform`. */
export function refusing<S extends z.ZodType>(schema: S, wording: Wording): S {
  const own = schema.clone();
  REFUSALS.add(own, { word: typeof wording === "function" ? wording : () => wording });
  return own;
}

/** What the schema makes of a value. Its first mistake ends the request with 400. */
export function checked<T>(schema: z.ZodType<T>, given: unknown, options: CheckOptions = {}): T {
  const { name, found, order, wrongAt = say.wrongAt } = options;
  // Only a raw issue knows its schema, so each one's "message" is its place in this list.
  const raw: z.core.$ZodRawIssue[] = [];
  // Without abortEarly, a list of a million wrong items would make a million issues.
  const context = { error: (issue: z.core.$ZodRawIssue) => String(raw.push(issue) - 1), abortEarly: !order };
  const result = schema.safeParse(given, context);
  if (result.success) return result.data;
  const first = result.error.issues.toSorted((a, b) => rankOf(a, order) - rankOf(b, order))[0]!;
  const issue = raw[Number(first.message)]!;
  // A missing field has no schema, if its own takes any value.
  const refusal = issue.schema && REFUSALS.get(issue.schema as z.ZodType);
  if (!refusal) fail(400, wrongAt({ path: name ?? first.path.join("."), cause: causeOf(issue) }));
  return fail(400, refusal.word({ name: name ?? fieldOf(first).at(-1) ?? "", value: issue.input, given, found }));
}

function fieldOf(issue: z.core.$ZodIssue): string[] {
  return [...issue.path.map(String), ...issue.code === "unrecognized_keys" ? issue.keys.slice(0, 1) : []];
}

function rankOf(issue: z.core.$ZodIssue, order: readonly string[] = []): number {
  const field = fieldOf(issue);
  return order.indexOf(order.includes(field.join(".")) ? field.join(".") : field[0]!);
}

function causeOf(issue: z.core.$ZodRawIssue): Message {
  switch (issue.code) {
    case "invalid_type":
      if (issue.expected === "nonoptional") return say.missingField;
      return say.wrongType({ expected: issue.expected, received: typeOf(issue.input) });
    case "too_big":
      if (issue.origin === "string") return say.tooManyChars({ max: Number(issue.maximum) });
      return issue.origin === "array" ? say.tooManyItems({ max: Number(issue.maximum) }) : say.invalid;
    case "too_small":
      if (issue.origin === "string") return say.tooFewChars({ min: Number(issue.minimum) });
      return issue.origin === "array" ? say.tooFewItems({ min: Number(issue.minimum) }) : say.invalid;
    case "unrecognized_keys": {
      const keys = issue.keys.map((key) => `"${key}"`);
      return keys.length === 1 ? say.unknownKey({ keys }) : say.unknownKeys({ keys });
    }
    default:
      return say.invalid;
  }
}

function typeOf(value: unknown): string {
  if (value === null || value === Infinity || value === -Infinity) return String(value);
  return Array.isArray(value) ? "array" : typeof value;
}
