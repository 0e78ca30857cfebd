import { normalize } from "node:path";
import { suggest } from "../base/suggest.ts";
import { entriesOf, isProblem, quoted } from "../formats/config/fields.ts";
import { Item, type Source } from "../formats/config/item.ts";
import type { SiteFolder } from "../formats/config/site_folder.ts";
import { readTable } from "../formats/sheets/table.ts";
import { say } from "./messages.ts";
import { ALARM_PREFIX, COLUMNS, columnsOf } from "./tag_columns.ts";
import { type TagRow, tagRows } from "./tag_rows.ts";

interface TagList {
  source: Source;
  /** By device, or all under `undefined` in a list with no such column. */
  rows: Map<string | undefined, TagRow[]>;
}

/** A list that many devices name is read, and its mistakes are reported, once. */
const lists = new WeakMap<SiteFolder, Map<string, TagList | undefined>>();

/** The rows of a device's `tags_file`, which is `key`, that are for that device. */
export function tagListRows(key: Item, folder: SiteFolder): { source: Source; rows: TagRow[] } | undefined {
  const name = String(key.content).trim();
  const list = lists.getOrInsertComputed(folder, () => new Map())
    .getOrInsertComputed(name, () => readList(name, { key, folder }));
  return list && { source: list.source, rows: list.rows.get(undefined) ?? list.rows.get(key.parent!.key) ?? [] };
}

/** The device that a cell names, in any letter case. */
export function deviceNamed(text: string, devices: readonly string[]): string | undefined {
  if (devices.includes(text)) return text;
  const like = devices.filter((name) => name.toLowerCase() === text.toLowerCase());
  return like.length === 1 ? like[0] : undefined;
}

function readList(name: string, { key, folder }: { key: Item; folder: SiteFolder }): TagList | undefined {
  const bytes = folder.bytes(name);
  if (isProblem(bytes)) return key.fail(bytes.problem);
  const { problems } = key.source;
  const needed = ["name", "address"];
  const table = readTable(bytes, { file: folder.pathOf(name), problems, needed, known: COLUMNS, namesOf: columnsOf });
  if (!table) return undefined;
  const users = entriesOf(key.parent?.parent).filter((device) => device.get("tags_file")).map((device) => device.key);
  const rows = Map.groupBy(tagRows(table, key), ({ device }) => device && (deviceNamed(device, users) ?? device));
  for (const [device, [first]] of rows) {
    if (device === undefined) continue;
    const item = new Item(table.source, { at: first!.name.at });
    const own = key.parent!.parent!.get(device)?.get("tags_file")?.content;
    if (!own) {
      const advice = suggest(device, users);
      item.fail(device ? say.notItsList({ device: quoted(device), advice }) : say.rowWithoutDevice({ advice }));
    } else if (normalize(String(own).trim()) !== normalize(name)) {
      item.fail(say.unusedRows({ device, file: String(own) }), "warning");
    }
  }
  return { source: { ...table.source, decimalComma: false }, rows };
}

/** Turns a tag list into the items that the same tags would be under `tags`. */
export function tagListItems(key: Item, folder: SiteFolder): Item[] {
  const list = tagListRows(key, folder);
  return list?.rows.map(({ name, cells }) => {
    const tag = new Item(list.source, { parent: key, key: name.text, at: name.at });
    tag.content = new Map<string, Item>();
    for (const column in cells) {
      const { at, text } = cells[column]!;
      const isAlarm = column.startsWith(ALARM_PREFIX);
      const parent = isAlarm ? tag.get("alarm") ?? addChild(tag, { key: "alarm", at }, new Map()) : tag;
      addChild(parent, { key: isAlarm ? column.slice(ALARM_PREFIX.length) : column, at }, text);
    }
    return tag;
  }) ?? [];
}

function addChild(parent: Item, place: { key: string; at: number }, content: Item["content"]): Item {
  const child = new Item(parent.source, { parent, ...place });
  child.content = content;
  (parent.content as Map<string, Item>).set(place.key, child);
  return child;
}
