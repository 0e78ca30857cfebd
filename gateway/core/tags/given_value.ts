/** A value that somebody wants written, before any device's bytes come into it. */
import { kindOf } from "../../../drivers/data_types.ts";
import type { DataType, Problem } from "../../../drivers/driver.ts";
import type { Message } from "../../../messages/message.ts";
import { parseNumber } from "../../base/units.ts";
import { parseBoolean } from "../../formats/config/fields.ts";
import { say } from "./messages.ts";
import { stateNamed, stateOf, type TagInfo, type Value } from "./tag.ts";

/** What a text of a site file or a command line stands for in a tag. It stays a text if it stands for nothing. */
export function valueIn(text: string, tag: Pick<TagInfo, "type" | "states">): Value {
  if (tag.type === "string") return text;
  return stateNamed(tag, text) ?? (tag.type === "bool" ? parseBoolean(text) : parseNumber(text)) ?? text;
}

/** Checks a value from outside against a tag's states, kind and range, and gives it in the tag's kind. */
export function checkValue(given: unknown, tag: TagInfo): { value: Value } | Problem {
  const asked = amongStates(given, tag);
  if ("problem" in asked) return asked;
  const { value } = asked;
  if (tag.type === "string") {
    if (typeof value === "string") return { value };
  } else if (tag.type === "bool") {
    if (typeof value === "boolean" || value === 0 || value === 1) return { value: Boolean(value) };
  } else if (typeof value === "number" && Number.isFinite(value)) return rangeProblem(value, tag) ?? { value };
  return { problem: wrongKind(tag.name, tag.type) };
}

/** A tag with `states` takes one of their numbers or names, and nothing else. Gives the number. */
export function amongStates(given: unknown, tag: TagInfo): { value: unknown } | Problem {
  if (!tag.states) return { value: given };
  const value = typeof given === "string" ? stateNamed(tag, given) : given;
  if (tag.type === "bool" || (typeof value === "number" && stateOf(tag, value) !== undefined)) return { value };
  return {
    problem: say.notAState({ tag: tag.name, states: Object.entries(tag.states).map((each) => each.join(" ")) }),
  };
}

/** Why a value is outside a tag's `min` and `max`, if it is. */
export function rangeProblem(value: number, { name, min = -Infinity, max = Infinity }: TagInfo): Problem | undefined {
  if (value < min) return { problem: say.belowMinimum({ value, tag: name, min }) };
  if (value > max) return { problem: say.aboveMaximum({ value, tag: name, max }) };
}

/** What to say of a value that is not of a tag's kind. */
export function wrongKind(tag: string, type: DataType): Message {
  return { bool: say.takesBit, text: say.takesText, number: say.takesNumber }[kindOf(type)]({ tag });
}
