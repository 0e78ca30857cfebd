/** Query parameters. An empty one counts as absent, and a bad one ends the request with 400. */
import { type Call, fail } from "./route.ts";

const MAX_TEXT_CHARS = 512;
// A "+" that was not escaped arrives as a space.
const ISO_TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[-+ ]\d\d:?\d\d)?)?$/i;

export function textParam(c: Call, name: string): string | undefined {
  const text = c.req.query(name) || undefined;
  if (text && text.length > MAX_TEXT_CHARS) fail(400, `${name} is longer than ${MAX_TEXT_CHARS} characters`);
  return text;
}

export function integerParam(c: Call, name: string, { min = 0, max = 1e9 } = {}): number | undefined {
  const text = textParam(c, name);
  if (text === undefined) return undefined;
  if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
  return fail(400, `${name} must be a whole number from ${min} to ${max}, not "${text}"`);
}

export function choiceParam<T extends string>(c: Call, name: string, choices: readonly T[]): T | undefined {
  const text = textParam(c, name);
  return text === undefined ? undefined : chosen(text, { name, choices });
}

/** `true` or `false`; false if it is left out. */
export function flagParam(c: Call, name: string): boolean {
  return choiceParam(c, name, ["true", "false"]) === "true";
}

/** Several choices, joined by commas. */
export function choicesParam<T extends string>(c: Call, name: string, choices: readonly T[]): T[] | undefined {
  return textParam(c, name)?.split(",").map((text) => chosen(text, { name, choices }));
}

/** An ISO 8601 time, in milliseconds. With no zone it is UTC. */
export function timeParam(c: Call, name: string): number | undefined {
  const text = textParam(c, name);
  return text === undefined ? undefined : isoTime(text, name);
}

/** As {@link timeParam}, for a time from elsewhere in the request. */
export function isoTime(text: string, name: string): number {
  const [, date, time = "00:00", zone = "Z"] = ISO_TIME.exec(text) ?? [];
  const timeMs = Date.parse(`${date}T${time}${zone.replace(" ", "+").toUpperCase()}`);
  // Date.parse takes 30 February for a day in March.
  if (date && Number.isFinite(timeMs) && new Date(date).toISOString().startsWith(date)) return timeMs;
  return fail(400, `${name} must be an ISO 8601 time, not "${text}" (try 2026-01-31T09:00:00Z)`);
}

function chosen<T extends string>(text: string, { name, choices }: { name: string; choices: readonly T[] }): T {
  return choices.find((choice) => choice === text) ??
    fail(400, `${name} must be one of ${choices.join(", ")}, not "${text}"`);
}
