/** A device's tags as one list, wherever each is written: in its template, under `tags`, or in its `tags_file`. */

import type { Json } from "../../../data/store.ts";
import { entriesOf } from "../../formats/config/fields.ts";
import type { Item } from "../../formats/config/item.ts";
import type { Rename } from "../../formats/config/marks.ts";
import type { SiteFolder } from "../../formats/config/site_folder.ts";
import { ALARM_PREFIX, COLUMN_FIELDS, exportOf } from "../../site/tag_columns.ts";
import { tagListRows } from "../../site/tags_file.ts";
import { type Edit, EditError } from "./draft.ts";
import { csvOf, type FlatTag, flatten, meansSame, nest, sheetRows } from "./flat_tag.ts";
import { say } from "./messages.ts";
import type { Workbench } from "./workbench.ts";

interface BookedTag {
  name: string;
  keys: FlatTag;
  /** Its keys in the template. */
  shared?: FlatTag;
  /** Its entry under `tags`. */
  own?: Item;
  /** It is a row of the list, with these remarks. */
  listed?: FlatTag;
}

export class TagBook {
  readonly tags = new Map<string, BookedTag>();
  readonly #device: Item;
  readonly #edits: Edit[] = [];
  readonly #omitted: string[] = [];
  #listChanged = false;
  #listUnread = false;
  readonly #hasDeviceColumn: boolean;
  /** The list is as another tool saved it. */
  readonly #isExport: boolean;

  constructor(device: Item, folder: SiteFolder) {
    this.#device = device;
    const template = device.parent!.parent!.get("templates")?.get(String(device.get("template")?.content));
    for (const item of entriesOf(template?.get("tags"))) {
      this.tags.set(item.key, { name: item.key, keys: flatten(item), shared: flatten(item) });
    }
    for (const { content } of device.get("omit")?.leaves() ?? []) this.tags.delete(content as string);
    for (const own of entriesOf(device.get("tags"))) {
      const { shared } = this.tags.get(own.key) ?? {};
      // A tag's own alarm replaces the template's whole.
      const inherited = Object.entries(shared ?? {}).filter(([key]) =>
        !own.get("alarm") || !key.startsWith(ALARM_PREFIX)
      );
      this.tags.set(own.key, {
        name: own.key,
        keys: { ...Object.fromEntries(inherited), ...flatten(own) },
        shared,
        own,
      });
    }
    const key = device.get("tags_file");
    const list = key && tagListRows(key, folder);
    this.#listUnread = !!key &&
      (!list || list.source.problems.some(({ file, severity }) => file === list.source.file && severity === "error"));
    this.#hasDeviceColumn = list?.rows[0]?.device !== undefined;
    this.#isExport = exportOf(list?.titles ?? []) !== undefined;
    for (const { name: { text: name }, cells, remarks = {} } of list?.rows ?? []) {
      const keys: FlatTag = {};
      for (const column in cells) keys[column] = cells[column]!.text;
      this.#listUnread ||= this.tags.has(name);
      this.tags.set(name, { name, keys, listed: this.#isExport ? {} : remarks });
    }
  }

  /** Sets these keys of a tag, and removes those that are empty. A new tag goes `into` the site file or the list. */
  put(name: string, { keys, into }: { keys: FlatTag; into: "site" | "list" }): "added" | "changed" | "same" {
    const tag = this.tags.get(name);
    for (const key in keys) {
      if (!Object.hasOwn(COLUMN_FIELDS, key)) throw new EditError("invalid", say.noTagKey({ key }));
    }
    if (!tag) {
      this.tags.set(name, { name, keys, listed: into === "list" ? {} : undefined });
      if (into === "list") this.#listChanged = true;
      else this.#edit(["tags", name], { value: nest(keys) });
      return "added";
    }
    const changed = Object.keys(keys).filter((key) => !meansSame(key, [keys[key], tag.keys[key]]));
    if (changed.length === 0) return "same";
    for (const key of changed) tag.keys[key] = keys[key]!;
    if (tag.listed) this.#listChanged = true;
    else this.#editKeys(tag, changed);
    return "changed";
  }

  remove(name: string): void {
    const tag = this.tags.get(name);
    if (!tag) throw new EditError("invalid", say.noTag({ device: this.#device.key, name }));
    this.tags.delete(name);
    if (tag.shared) this.#omitted.push(name);
    if (tag.listed) this.#listChanged = true;
    else this.#edit(["tags", name], { remove: true });
  }

  /** Call {@link finish} before any other change. */
  rename(from: string, to: string): void {
    const tag = this.tags.get(from)!;
    const full = `${this.#device.key}.${from}`;
    if (tag.shared) {
      throw new EditError("invalid", say.renameInTemplate({ tag: full }));
    }
    const twins = entriesOf(this.#device.parent).filter((device) =>
      tag.own && device.get("tags")?.get(from)?.isWrittenWith(tag.own)
    );
    if (twins[0] === this.#device && twins[1]) {
      throw new EditError(
        "invalid",
        say.renameAnchored({ tag: full, device: twins[1].key }),
      );
    }
    if (this.tags.has(to)) {
      throw new EditError("invalid", say.renameTaken({ tag: full, to }));
    }
    tag.name = to;
    if (tag.listed) this.#listChanged = true;
    else this.#edit(["tags", from], { rename: to });
  }

  /** Has the list's cells that name tags follow renames. */
  follow(renames: readonly Rename[]): void {
    for (const { keys, listed } of this.tags.values()) {
      for (const [key, text] of listed ? Object.entries(keys) : []) {
        keys[key] = COLUMN_FIELDS[key]?.namesTags?.(text, renames, ["devices", this.#device.key]) ?? text;
        this.#listChanged ||= keys[key] !== text;
      }
    }
  }

  /** Has the list written again if it names its device, whose name is about to change. */
  dropDeviceColumn(): void {
    this.#listChanged ||= this.#hasDeviceColumn;
  }

  /** Puts the list on the bench if it has changed, and gives the edits to the site file. */
  finish(bench: Workbench): Edit[] {
    if (this.#omitted.length > 0) {
      const before = [...this.#device.get("omit")?.leaves() ?? []].map(({ content }) => content as string);
      this.#edit(["omit"], { value: [...before, ...this.#omitted] });
    }
    if (this.#listChanged) this.#writeList(bench);
    return this.#edits;
  }

  #editKeys({ name, keys, own, shared }: BookedTag, changed: string[]): void {
    const nested = nest(keys);
    const touched = [...new Set(changed.map((key) => key.startsWith(ALARM_PREFIX) ? "alarm" : key))];
    const kept = touched.find((key) => nested[key] === undefined && nest(shared ?? {})[key] !== undefined);
    if (kept) {
      throw new EditError(
        "invalid",
        say.removeInTemplate({ key: kept, tag: `${this.#device.key}.${name}` }),
      );
    }
    if (typeof own?.content === "string") {
      const value = Object.fromEntries(["address", ...touched].map((key) => [key, nested[key]]));
      return this.#edit(["tags", name], { value: touched.join() === "address" ? keys.address! : value });
    }
    for (const key of touched) {
      this.#edit(["tags", name, key], nested[key] === undefined ? { remove: true } : { value: nested[key] });
    }
  }

  /**
   * A list that is a workbook or another tool's, is shared or lies elsewhere is left as it is, and the device gets one
   * of its own.
   */
  #writeList(bench: Workbench): void {
    const device = this.#device;
    let file = String(device.get("tags_file")?.content ?? "").trim();
    if (this.#listUnread) throw new EditError("invalid", say.listHasMistakes({ file }));
    const sharers = entriesOf(device.parent).filter((other) => other !== device && listOf(other) === listOf(device));
    if (!/\.csv$/i.test(file) || this.#isExport || sharers.length > 0 || bench.confinement.fileProblem(file)) {
      file = bench.freeName(`tags/${device.key.slice(0, 60)}`, ".csv");
      this.#edit(["tags_file"], { value: file });
    }
    if (device.get("encoding")) this.#edit(["encoding"], { remove: true });
    const records = [...this.tags.values()].flatMap(({ name, keys, listed }) =>
      listed ? [{ name, ...keys, ...listed }] : []
    );
    bench.put(file, csvOf(sheetRows(records, ["name", "address"])));
  }

  #edit(path: string[], change: { value: Json } | { remove: true } | { rename: string }): void {
    this.#edits.push({ path: ["devices", this.#device.key, ...path], ...change });
  }
}

/** A device's `tags_file`, in a form that can be compared with another's. */
export function listOf(device: Item): string {
  return String(device.get("tags_file")?.content ?? "").trim().replace(/^\.\//, "");
}
