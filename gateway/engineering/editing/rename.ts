/** Renames a device or a tag in a site's files, and in all that refers to it there. */

import type { Json } from "../../../data/store.ts";
import { RULE_KEYS } from "../../control_room/derived/derived_fields.ts";
import { renameInExpression } from "../../control_room/derived/expression.ts";
import { type Rename, renamed, renamedSource } from "../../core/tags/rename.ts";
import { entriesOf } from "../../formats/config/fields.ts";
import type { Item } from "../../formats/config/item.ts";
import { nameProblem } from "../../formats/config/names.ts";
import { isCabinet } from "../../upstream/cabinets/read_cabinets.ts";
import { renamedSubject } from "../../upstream/modbus_server/subjects.ts";
import { type Edit, EditError } from "./draft.ts";
import { itemsAt } from "./machine_only.ts";
import { listOf } from "./tag_book.ts";
import type { Workbench } from "./workbench.ts";

/** Add a line for each key whose value, or list of values, names tags in full. */
const REFERENCES = [
  "derived.*",
  ...RULE_KEYS.map((key) => `derived.*.${key}`),
  "alarms.actions.*.tag",
  "alarms.actions.*.sources",
  "mqtt.tags",
  "mqtt.except",
  ...["drive", "coil", "contact", "fuse", "replaced", "count"].flatMap((
    key,
  ) => [`relays.boards.*.${key}`, `relays.boards.*.relays.*.${key}`]),
];
/** Mappings whose keys name tags, or their states. */
const KEYED_REFERENCES = ["modbus_server.map.*"];
/** These may leave out their own device's name. */
const OWN_REFERENCES = ["watchdog", "heartbeat"].flatMap((key) => [`devices.*.${key}`, `devices.*.${key}.tag`]);

/** A name that the files no longer have was renamed by hand, and only what refers to it follows. */
export function renameAll(bench: Workbench, renames: readonly Rename[]): void {
  if (renames.length === 0) return;
  const names = renames.flatMap(({ from, to }) => [from, to]);
  if (new Set(names).size < names.length) throw new EditError("invalid", "rename each name once, and then apply");
  for (const { from, to } of renames) {
    const [device, ...tag] = from.split(".");
    const problem = nameProblem(to.replace(`${device}.`, ""), { dotted: tag.length > 0 });
    if (problem) throw new EditError("invalid", `the name ${JSON.stringify(to)} ${problem}`);
    if (tag.length > 0 !== to.startsWith(`${device}.`)) throw new EditError("invalid", `${from} cannot move to ${to}`);
  }
  bench.edit(referenceEdits(bench.root(), renames));
  const [devices, edits] = [bench.deviceNames(), [] as Edit[]];
  bench.withBooks((bookOf) => {
    for (const { from, to } of renames) {
      const [device = ""] = from.split(".");
      const [old, name] = [from, to].map((full) => full.slice(device.length + 1)) as [string, string];
      if (device === "derived") edits.push({ path: ["derived", old], rename: name });
      else if (!devices.includes(device)) continue;
      else if (old && bookOf(device).tags.has(old)) bookOf(device).rename(old, name);
      else if (!old) {
        const fileOf = (name: string): string => listOf(bench.root().get("devices")!.get(name)!);
        for (const sharer of devices) if (fileOf(sharer) === fileOf(device)) bookOf(sharer).dropDeviceColumn();
        edits.unshift(...pinNodes(bench, from));
        edits.push({ path: ["devices", from], rename: to });
      }
    }
  });
  bench.edit(edits);
}

/** A Sparkplug node is followed by its device's name, unless another is given. An alias must not inherit that one. */
function pinNodes(bench: Workbench, device: string): Edit[] {
  const unnamed = entriesOf(bench.root().get("devices")).filter((each) =>
    isCabinet(each) && !each.get("options")?.get("node")
  );
  if (!unnamed.some(({ key }) => key === device)) return [];
  const { hasAliases } = bench;
  return unnamed.filter(({ key }) => key === device || hasAliases)
    .map(({ key }) => ({ path: ["devices", key, "options", "node"], value: key }));
}

function referenceEdits(root: Item, renames: readonly Rename[]): Edit[] {
  const follow = (name: string): string => renamed(name, renames);
  const edits: Edit[] = [];
  for (const pattern of [...REFERENCES, ...OWN_REFERENCES]) {
    for (const [place, item] of itemsAt(root, pattern)) {
      const path: string[] = JSON.parse(place);
      const change = (text: Json): Json => {
        if (typeof text !== "string") return Array.isArray(text) ? text.map(change) : text;
        if (path[0] === "alarms" || path[0] === "mqtt") return renamedSource(text, renames);
        if (path[0] !== "devices") {
          return text.includes(".")
            ? renameInExpression(text, (name) => name.includes(".") ? follow(name) : name)
            : text;
        }
        const isFull = text.startsWith(`${path[1]}.`);
        return isFull ? follow(text) : follow(`${path[1]}.${text}`).replace(/^[^.]*\./, "");
      };
      const value = change(item.plain());
      if (JSON.stringify(value) !== JSON.stringify(item.plain())) edits.push({ path, value });
    }
  }
  for (const [place, { key }] of KEYED_REFERENCES.flatMap((pattern) => [...itemsAt(root, pattern)])) {
    const rename = renamedSubject(key, renames);
    if (rename !== key) edits.push({ path: JSON.parse(place), rename });
  }
  return edits;
}
