import { kindOf } from "../../../drivers/data_types.ts";
import type { Message } from "../../../messages/message.ts";
import type { TagTable } from "../../core/tags/tag_table.ts";
import type { DeviceView } from "../../core/views/views.ts";
import { say } from "./messages.ts";
import { type Item, PictureError } from "./picture.ts";

const MAX_ITEMS = 200;
const MAX_WORDS_CHARS = 60;
const MAX_NAME_CHARS = 256;
const VALUE_TYPES = { number: "number", bool: "boolean", text: "string" };
const VALUE_WORDS = { number: say.aNumber, bool: say.aBit, text: say.aText };

export interface Plant {
  tags: TagTable;
  devices(): DeviceView[];
}
/** What a field must be, and the test of it. */
type Rule = [words: Message, holds: (given: unknown) => boolean];

const line = (most: number): Rule => [
  say.aLine({ limit: most }),
  (given) => typeof given === "string" && given.length <= most && /\S/.test(given) && !/\p{Cc}/u.test(given),
];
const optional = ([words, holds]: Rule): Rule => [words, (given) => given === undefined || holds(given)];
const WORDS = line(MAX_WORDS_CHARS);
const NAME = line(MAX_NAME_CHARS);
const SHARE: Rule = [say.aShare, (given) => typeof given === "number" && given >= 0 && given <= 1];
const VALUE: Rule = [
  say.aValue,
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
  if (!WORDS[1](given)) throw new PictureError("invalid", say.badName({ wanted: WORDS[0] }));
  return (given as string).trim().normalize();
}

/** Checks items against the site. One that is `kept` may go on naming what has since left the site file. */
export function readItems(given: unknown, { plant, kept }: { plant: Plant; kept: readonly Item[] }): Item[] {
  if (!Array.isArray(given) || given.length > MAX_ITEMS) {
    throw new PictureError("invalid", say.tooManyItems({ limit: MAX_ITEMS }));
  }
  const known = new Set(kept.map(targetOf));
  // A view of the devices walks all their tags, so it is made at most once.
  let views: ReturnType<Plant["devices"]> | undefined;
  const site: Plant = { tags: plant.tags, devices: () => views ??= plant.devices() };
  for (const [index, item] of given.entries()) {
    const problem = shapeProblem(item ?? {}) ??
      (given.findIndex(({ id }) => id === item.id) < index ? say.idTwice({ id: item.id }) : undefined) ??
      (known.has(targetOf(item)) ? undefined : siteProblem(item, site));
    if (!problem) continue;
    const called = [item?.label, item?.tag].find(WORDS[1]);
    const args = { number: index + 1, cause: problem };
    throw new PictureError("invalid", called ? say.inNamedItem({ ...args, name: called }) : say.inItem(args));
  }
  return given;
}

function shapeProblem({ kind, ...given }: Record<string, unknown>): Message | undefined {
  const [, fields] = Object.entries(FIELDS).find(([name]) => name === kind) ?? [];
  if (!fields) return say.badKind({ kinds: Object.keys(FIELDS) });
  for (const [name, [words, holds]] of Object.entries(fields)) {
    if (!holds(given[name])) return say.badField({ field: name, wanted: words });
  }
  const stray = Object.keys(given).find((name) => !Object.hasOwn(fields, name));
  return stray === undefined
    ? undefined
    : say.unknownField({ field: stray, kind: kind as string, fields: Object.keys(fields) });
}

function targetOf(item: Item): string {
  const action = item.kind === "command" ? [item.device, item.command] : item.kind === "write" && item.value;
  return JSON.stringify([item.kind, item.tag, action]);
}

function siteProblem(item: Item, plant: Plant): Message | undefined {
  const { tags } = plant;
  if (item.kind === "command") {
    const device = plant.devices().find(({ name }) => name === item.device);
    if (!device) return say.noDevice({ device: item.device });
    if (!device.commands.some(({ name }) => name === item.command)) {
      return say.noCommand({ device: item.device, command: item.command });
    }
  }
  if (item.tag === undefined) return undefined;
  const id = tags.find(item.tag);
  if (id === undefined) return say.noTag({ tag: item.tag });
  const { name, type, writable, min = -Infinity, max = Infinity } = tags.info(id)!;
  const kind = kindOf(type);
  if (item.kind === "lamp" && kind === "text") return say.lampOfText({ tag: name });
  if (item.kind !== "write") return undefined;
  if (!writable) return say.notWritable({ tag: name });
  const given: string = typeof item.value;
  if (given !== VALUE_TYPES[kind]) {
    return say.wrongType({ tag: name, wanted: VALUE_WORDS[kind], value: JSON.stringify(item.value) });
  }
  if (typeof item.value === "number" && (item.value < min || item.value > max)) {
    return say.outOfRange({ tag: name, min, max, value: item.value });
  }
}
