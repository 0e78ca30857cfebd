import { kindOf } from "../../../drivers/data_types.ts";
import type { TagTable } from "../../core/tags/tag_table.ts";
import type { DeviceView } from "../../core/views/views.ts";
import { type Item, PictureError } from "./picture.ts";

const MAX_ITEMS = 200;
const MAX_WORDS_CHARS = 60;
const MAX_NAME_CHARS = 256;
const VALUE_TYPES = { number: "number", bool: "boolean", text: "string" };
const VALUE_WORDS = { number: "a number", bool: "true or false", text: "a text" };

export interface Plant {
  tags: TagTable;
  devices(): DeviceView[];
}
/** What a field must be, and the test of it. */
type Rule = [words: string, holds: (given: unknown) => boolean];

const line = (most: number): Rule => [
  `one line of 1 to ${most} characters`,
  (given) => typeof given === "string" && given.length <= most && /\S/.test(given) && !/\p{Cc}/u.test(given),
];
const optional = ([words, holds]: Rule): Rule => [words, (given) => given === undefined || holds(given)];
const WORDS = line(MAX_WORDS_CHARS);
const NAME = line(MAX_NAME_CHARS);
const SHARE: Rule = ["a number from 0 to 1", (given) => typeof given === "number" && given >= 0 && given <= 1];
const VALUE: Rule = [
  "the value to write",
  (given) => Number.isFinite(given) || typeof given === "boolean" || given === "" || NAME[1](given),
];
const PLACED = { id: WORDS, x: SHARE, y: SHARE, label: optional(WORDS), layer: optional(WORDS) };
const FIELDS: Record<Item["kind"], Record<string, Rule>> = {
  value: { ...PLACED, tag: NAME },
  lamp: { ...PLACED, tag: NAME, on: optional(WORDS), off: optional(WORDS) },
  write: { ...PLACED, tag: NAME, value: VALUE },
  command: { ...PLACED, device: NAME, command: NAME, tag: optional(NAME) },
};

export function readName(given: unknown): string {
  if (!WORDS[1](given)) throw new PictureError("invalid", `a picture's name must be ${WORDS[0]}`);
  return (given as string).trim().normalize();
}

/** Checks items against the site. One that is `kept` may go on naming what has since left the site file. */
export function readItems(given: unknown, { plant, kept }: { plant: Plant; kept: readonly Item[] }): Item[] {
  if (!Array.isArray(given) || given.length > MAX_ITEMS) {
    throw new PictureError("invalid", `items must be a list of at most ${MAX_ITEMS} (spread more over two pictures)`);
  }
  const known = new Set(kept.map(targetOf));
  // A view of the devices walks all their tags, so it is made at most once.
  let views: ReturnType<Plant["devices"]> | undefined;
  const site: Plant = { tags: plant.tags, devices: () => views ??= plant.devices() };
  for (const [index, item] of given.entries()) {
    const problem = shapeProblem(item ?? {}) ??
      (given.findIndex(({ id }) => id === item.id) < index ? `the id ${item.id} is used twice` : undefined) ??
      (known.has(targetOf(item)) ? undefined : siteProblem(item, site));
    if (!problem) continue;
    const called = [item?.label, item?.tag].find(WORDS[1]);
    throw new PictureError("invalid", `item ${index + 1}${called ? ` (${called})` : ""}: ${problem}`);
  }
  return given;
}

function shapeProblem({ kind, ...given }: Record<string, unknown>): string | undefined {
  const [, fields] = Object.entries(FIELDS).find(([name]) => name === kind) ?? [];
  if (!fields) return `kind must be one of ${Object.keys(FIELDS).join(", ")}`;
  for (const [name, [words, holds]] of Object.entries(fields)) {
    if (!holds(given[name])) return `${name} must be ${words}`;
  }
  const stray = Object.keys(given).find((name) => !Object.hasOwn(fields, name));
  return stray === undefined ? undefined : `unknown field "${stray}" (a ${kind} has ${Object.keys(fields).join(", ")})`;
}

function targetOf(item: Item): string {
  const action = item.kind === "command" ? [item.device, item.command] : item.kind === "write" && item.value;
  return JSON.stringify([item.kind, item.tag, action]);
}

function siteProblem(item: Item, plant: Plant): string | undefined {
  const { tags } = plant;
  if (item.kind === "command") {
    const device = plant.devices().find(({ name }) => name === item.device);
    if (!device) return `there is no device ${item.device}`;
    if (!device.commands.some(({ name }) => name === item.command)) {
      return `${item.device} has no command ${item.command}`;
    }
  }
  if (item.tag === undefined) return undefined;
  const id = tags.find(item.tag);
  if (id === undefined) return `there is no tag ${item.tag} (a full name is DEVICE.TAG)`;
  const { name, type, writable, min = -Infinity, max = Infinity } = tags.info(id)!;
  const kind = kindOf(type);
  if (item.kind === "lamp" && kind === "text") return `${name} is a text, and cannot light a lamp (show it as a value)`;
  if (item.kind !== "write") return undefined;
  if (!writable) return `${name} is not writable (add writable: true to it in the site file)`;
  const given: string = typeof item.value;
  if (given !== VALUE_TYPES[kind]) return `${name} takes ${VALUE_WORDS[kind]}, not ${JSON.stringify(item.value)}`;
  if (typeof item.value === "number" && (item.value < min || item.value > max)) {
    return `${name} takes ${min} to ${max}, not ${item.value}`;
  }
}
