import { kindOf } from "../../../drivers/data_types.ts";
import type { Message } from "../../../messages/message.ts";
import type { TagTable } from "../../core/tags/tag_table.ts";
import type { DeviceView } from "../../core/views/views.ts";
import { devicesNamed, movedTo, stationsNamed, tagsOf } from "./item_names.ts";
import { fits, NAME, shapeProblem, WORDS } from "./item_shapes.ts";
import { say } from "./messages.ts";
import { type Content, type Equipment, type Item, PictureError } from "./picture.ts";

export const MAX_ITEMS = 2000;
export const MAX_STATIONS = 1000;
const VALUE_TYPES = { number: "number", bool: "boolean", text: "string" };
const VALUE_WORDS = { number: say.aNumber, bool: say.aBit, text: say.aText };

export interface Plant {
  tags: TagTable;
  devices(): DeviceView[];
}

export function readName(given: unknown): string {
  if (!fits(WORDS, given)) throw new PictureError("invalid", say.badName({ wanted: WORDS[0] }));
  return (given as string).trim().normalize();
}

/** Checks items against the site, if one is given. One that is `kept` may go on naming what has since left it. */
export function readItems(given: unknown, { plant, kept = [] }: { plant?: Plant; kept?: readonly Item[] }): Item[] {
  if (!Array.isArray(given) || given.length > MAX_ITEMS) {
    throw new PictureError("invalid", say.tooManyItems({ limit: MAX_ITEMS }));
  }
  const [known, ids] = [new Set(kept.map(targetOf)), new Set<string>()];
  // A view of the devices walks all their tags, so it is made at most once.
  let views: DeviceView[] | undefined;
  const site = plant && { tags: plant.tags, devices: () => views ??= plant.devices() };
  for (const [index, item] of given.entries()) {
    const problem = shapeProblem(item ?? {}) ??
      (ids.size === ids.add(item.id).size ? say.idTwice({ id: item.id }) : undefined) ??
      (!site || known.has(targetOf(item)) ? undefined : siteProblem(item, site));
    if (!problem) continue;
    const called = [item?.label, item?.tag].find((text) => fits(WORDS, text));
    const args = { number: index + 1, cause: problem };
    throw new PictureError("invalid", called ? say.inNamedItem({ ...args, name: called }) : say.inItem(args));
  }
  return given;
}

/** As {@link readItems}. Nothing for an empty list. */
export function readStations(
  given: unknown,
  { plant, kept = [] }: { plant?: Plant; kept?: readonly string[] },
): string[] | undefined {
  if (!Array.isArray(given) || given.length > MAX_STATIONS || !given.every((name) => fits(NAME, name))) {
    throw new PictureError("invalid", say.badStations({ limit: MAX_STATIONS }));
  }
  const [unknown] = plant
    ? new Set(given).difference(new Set([...kept, ...plant.devices().map(({ name }) => name)]))
    : [];
  if (unknown) throw new PictureError("invalid", say.noDevice({ device: unknown }));
  return given.length > 0 ? [...new Set(given)] : undefined;
}

/** Else a button on one station's picture would command another. */
export function checkOneStation(content: Content): void {
  const named = stationsNamed(content);
  if (named.length > 1) throw new PictureError("invalid", say.severalStations({ stations: named.slice(0, 10) }));
  if (named.length === 0 && content.stations && devicesNamed(content.items).size > 0) {
    throw new PictureError("invalid", say.noStationNamed({ station: content.stations[0]! }));
  }
}

/** If the station that the items are drawn for has been taken from the list, they go to the first that is left. */
export function itemsAfter({ items, stations }: Content, before: Pick<Content, "stations">): Item[] {
  const [from] = stationsNamed({ items, stations: before.stations });
  if (!from || !stations || stations.includes(from)) return items;
  return items.map((item) => movedTo(item, { from, to: stations[0]! }));
}

function targetOf(item: Item): string {
  const { device, command, value, start, stop } = item as Record<string, unknown>;
  return JSON.stringify([item.kind, tagsOf(item), device, command, value, start, stop]);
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
  const missing = tagsOf(item).find((tag) => tags.find(tag) === undefined);
  if (missing !== undefined) return say.noTag({ tag: missing });
  if ("start" in item || "stop" in item) {
    const problem = commandProblem(item as Equipment, tags);
    if (problem) return problem;
  }
  if (!("tag" in item) || item.tag === undefined) return undefined;
  const { name, type, writable, min = -Infinity, max = Infinity } = tags.info(tags.find(item.tag)!)!;
  const kind = kindOf(type);
  if (kind === "text" && !["value", "state", "write", "command"].includes(item.kind)) {
    return (item.kind === "lamp" ? say.lampOfText : say.symbolOfText)({ tag: name });
  }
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

function commandProblem({ start, stop }: Equipment, tags: TagTable): Message | undefined {
  if (stop !== undefined && (start === undefined || start === stop)) return say.stopAlone;
  for (const tag of [start, stop].filter((name) => name !== undefined)) {
    const { writable, type, states } = tags.info(tags.find(tag)!)!;
    if (!writable) return say.notWritable({ tag });
    if (type !== "bool" && (stop !== undefined || !states)) return say.notCommandTag({ tag });
  }
}
