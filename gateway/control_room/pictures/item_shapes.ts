/** The fields of each kind of item. They check an item, word its mistakes and give its OpenAPI entry. */
import { z } from "zod";
import type { Message } from "../../../messages/message.ts";
import { say } from "./messages.ts";
import type { Item } from "./picture.ts";

const MAX_WORDS_CHARS = 60;
const MAX_NAME_CHARS = 256;
const MAX_POINTS = 50;
const MAX_FACEPLATE_TAGS = 12;
const MAX_ACTIVE_STATES = 64;

/** What a field must be, in words and as a test. */
type Rule = [words: Message, shape: z.ZodType];

const line = (most: number): Rule => [
  say.aLine({ limit: most }),
  z.string().refine((text) => text.length <= most && /\S/.test(text) && !/\p{Cc}/u.test(text)).meta({
    maxLength: most,
  }),
];
const optional = ([words, shape]: Rule): Rule => [words, shape.optional()];

export const WORDS: Rule = line(MAX_WORDS_CHARS);
export const NAME: Rule = line(MAX_NAME_CHARS);
const SHARE: Rule = [say.aShare, z.number().min(0).max(1)];
const VALUE: Rule = [say.aValue, z.union([z.number(), z.boolean(), z.literal(""), NAME[1]])];
const SPAN = optional([say.aSpan, z.tuple([z.number(), z.number()]).refine(([low, high]) => low < high)]);
const POINTS: Rule = [
  say.somePoints({ limit: MAX_POINTS }),
  z.array(z.tuple([SHARE[1], SHARE[1]])).min(2).max(MAX_POINTS),
];
const TAGS = optional([say.someTags({ limit: MAX_FACEPLATE_TAGS }), z.array(NAME[1]).max(MAX_FACEPLATE_TAGS)]);
const ACTIVE = optional([say.someStates, z.array(z.int()).min(1).max(MAX_ACTIVE_STATES)]);
const TURN = optional([say.aTurn, z.literal([0, 90, 180, 270])]);

const PLACED = { id: WORDS, x: SHARE, y: SHARE, label: optional(WORDS), layer: optional(WORDS) };
const BOXED = { ...PLACED, w: SHARE, h: SHARE, labelKo: optional(WORDS) };
const SHOWING = { ...BOXED, tag: optional(NAME), tags: TAGS };
const GAUGE = { ...SHOWING, range: SPAN, normal: SPAN };
const EQUIPMENT = { ...SHOWING, active: ACTIVE, start: optional(NAME), stop: optional(NAME), turn: TURN };

const FIELDS: Record<Item["kind"], Record<string, Rule>> = {
  value: { ...PLACED, tag: NAME },
  lamp: { ...PLACED, tag: NAME, on: optional(WORDS), off: optional(WORDS) },
  write: { ...PLACED, tag: NAME, value: VALUE },
  command: { ...PLACED, device: NAME, command: NAME, tag: optional(NAME) },
  tank: GAUGE,
  bar: GAUGE,
  trend: GAUGE,
  state: SHOWING,
  pump: EQUIPMENT,
  motor: EQUIPMENT,
  fan: EQUIPMENT,
  valve: EQUIPMENT,
  breaker: EQUIPMENT,
  pipe: { id: WORDS, points: POINTS, layer: optional(WORDS), tag: optional(NAME), active: ACTIVE },
  text: BOXED,
  frame: BOXED,
  link: { ...BOXED, picture: optional(WORDS), device: optional(NAME) },
};

export function fits([, shape]: Rule, given: unknown): boolean {
  return shape.safeParse(given).success;
}

/** Any item, for OpenAPI. */
export function itemShape(): z.ZodType {
  return z.union(
    [...Map.groupBy(Object.entries(FIELDS), ([, fields]) => fields)].map(([fields, kinds]) =>
      z.strictObject({
        kind: z.enum(kinds.map(([kind]) => kind)),
        ...Object.fromEntries(Object.entries(fields).map(([name, [, shape]]) => [name, shape])),
      })
    ),
  );
}

export function shapeProblem({ kind, ...given }: Record<string, unknown>): Message | undefined {
  const [, fields] = Object.entries(FIELDS).find(([name]) => name === kind) ?? [];
  if (!fields) return say.badKind({ kinds: Object.keys(FIELDS) });
  for (const [name, rule] of Object.entries(fields)) {
    if (!fits(rule, given[name])) return say.badField({ field: name, wanted: rule[0] });
  }
  const stray = Object.keys(given).find((name) => !Object.hasOwn(fields, name));
  return stray === undefined
    ? undefined
    : say.unknownField({ field: stray, kind: kind as string, fields: Object.keys(fields) });
}
