/** Renames a device or a tag in a site's files, and in all that refers to it there. */

import type { Json } from "../../../data/store.ts";
import { hasDriver } from "../../core/devices/fields.ts";
import { entriesOf } from "../../formats/config/fields.ts";
import type { Item } from "../../formats/config/item.ts";
import type { Rename } from "../../formats/config/marks.ts";
import { nameProblem } from "../../formats/config/names.ts";
import { itemsAt, markedPaths } from "../../formats/config/places.ts";
import { SITE } from "../../site/read_site.ts";
import { SECTION_DRIVERS } from "../../site/sections.ts";
import { type Edit, EditError } from "./draft.ts";
import { say } from "./messages.ts";
import { listOf } from "./tag_book.ts";
import type { Workbench } from "./workbench.ts";

/** A name that the files no longer have was renamed by hand, and only what refers to it follows. */
export function renameAll(bench: Workbench, renames: readonly Rename[]): void {
  if (renames.length === 0) return;
  const names = renames.flatMap(({ from, to }) => [from, to]);
  if (new Set(names).size < names.length) throw new EditError("invalid", say.renamedTwice);
  for (const { from, to } of renames) {
    const [device, ...tag] = from.split(".");
    const problem = nameProblem(to.replace(`${device}.`, ""), { dotted: tag.length > 0 });
    if (problem) throw new EditError("invalid", say.badName({ name: JSON.stringify(to), cause: problem }));
    if (tag.length > 0 !== to.startsWith(`${device}.`)) throw new EditError("invalid", say.cannotMove({ from, to }));
  }
  bench.edit(referenceEdits(bench.root(), renames));
  const [devices, derived, edits] = [bench.deviceNames(), bench.root().get("derived"), [] as Edit[]];
  bench.withBooks((bookOf) => {
    for (const device of entriesOf(bench.root().get("devices"))) if (listOf(device)) bookOf(device.key).follow(renames);
    for (const { from, to } of renames) {
      const [device = ""] = from.split(".");
      const [old, name] = [from, to].map((full) => full.slice(device.length + 1)) as [string, string];
      if (device === "derived" && derived?.get(old)) edits.push({ path: ["derived", old], rename: name });
      else if (!devices.includes(device)) continue;
      else if (old && bookOf(device).tags.has(old)) bookOf(device).rename(old, name);
      else if (!old) {
        const fileOf = (name: string): string => listOf(bench.root().get("devices")!.get(name)!);
        for (const sharer of devices) if (fileOf(sharer) === fileOf(device)) bookOf(sharer).dropDeviceColumn();
        edits.unshift(...pinnedOptions(bench, from));
        edits.push({ path: ["devices", from], rename: to });
      }
    }
  });
  bench.edit(edits);
}

/** Writes out the options that a device's name stood for. An alias must not inherit those of the renamed one. */
function pinnedOptions(bench: Workbench, device: string): Edit[] {
  const devices = entriesOf(bench.root().get("devices"));
  return SECTION_DRIVERS.flatMap((driver) =>
    markedPaths({ keys: driver.options }, "defaultsToName").flatMap(({ path: option }) => {
      const lacking = devices.filter((each) => hasDriver(each, driver.name) && !each.get("options")?.get(option));
      if (!lacking.some(({ key }) => key === device)) return [];
      const { hasAliases } = bench;
      return lacking.filter(({ key }) => key === device || hasAliases)
        .map(({ key }) => ({ path: ["devices", key, "options", option], value: key }));
    })
  );
}

function referenceEdits(root: Item, renames: readonly Rename[]): Edit[] {
  const found = (mark: "namesTags" | "keyNamesTags"): { path: string[]; item: Item; follow(text: string): string }[] =>
    markedPaths(SITE, mark).flatMap((place) =>
      [...itemsAt(root, place.path)].map(([keys, item]) => {
        const path = JSON.parse(keys);
        return { path, item, follow: (text: string) => place.mark(text, renames, path) };
      })
    );
  const edits: Edit[] = [];
  for (const { path, item, follow } of found("namesTags")) {
    const change = (text: Json): Json =>
      typeof text === "string" ? follow(text) : Array.isArray(text) ? text.map(change) : text;
    const value = change(item.plain());
    if (JSON.stringify(value) !== JSON.stringify(item.plain())) edits.push({ path, value });
  }
  for (const { path, item: { key }, follow } of found("keyNamesTags")) {
    if (follow(key) !== key) edits.push({ path, rename: follow(key) });
  }
  return edits;
}
