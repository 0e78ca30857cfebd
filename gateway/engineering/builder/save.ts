import { isDeepStrictEqual } from "node:util";
import type { DeviceView } from "../../core/views/views.ts";
import type { Rename } from "../../formats/config/marks.ts";
import type { SaveRequest, ScanList } from "../../site/protocol_file/shapes.ts";
import { type Edit, EditError, type Saved } from "../editing/draft.ts";
import type { SiteEditor } from "../editing/site_editor.ts";
import { say } from "./messages.ts";

/** The keys of a tag that the scan list shows. Any others are left as they are. */
const COLUMNS = ["address", "count", "scan", "scale", "unit", "writable"];

function edit(path: string[], value: string | undefined): Edit {
  return value ? { path, value } : { path, remove: true };
}

/** The changes to the site file that turn a device's old scan list, if it has one, into the new. */
export function scanListChanges(list: ScanList, old: ScanList | undefined): { renames: Rename[]; edits: Edit[] } {
  const renames: Rename[] = [];
  const at = (...keys: string[]): string[] => ["devices", list.name, ...keys];
  const edits: Edit[] = old ? [] : [edit(at("driver"), "custom")];
  for (const key of ["protocol", "station"] as const) {
    if (list[key] !== (old?.[key] ?? "")) edits.push(edit(at("options", key), list[key]));
  }
  if (list.line !== old?.line) edits.push(edit(at("line"), list.line));
  const oldTags = new Map(old?.tags.map(({ name, keys }) => [name, keys]));
  for (const name of oldTags.keys()) {
    if (!list.tags.some(({ was }) => was === name)) edits.push({ path: at("tags", name), remove: true });
  }
  for (const [index, { name, was, keys }] of list.tags.entries()) {
    const before = oldTags.get(was ?? "");
    // A rename onto a name that another row is leaving would give the file that key twice.
    if (!name || list.tags.some((other, at) => at !== index && (other.name === name || other.was === name))) {
      throw new EditError("invalid", say.badTagName({ device: list.name, name }));
    }
    if (before && was !== name) renames.push({ from: `${list.name}.${was}`, to: `${list.name}.${name}` });
    if (isDeepStrictEqual(before, keys)) continue;
    // The address is always set, since a tag may be written as its address alone.
    const changed = COLUMNS.filter((key) => key === "address" || (keys[key] || undefined) !== before?.[key]);
    edits.push(
      ...changed.map((key) =>
        key === "address"
          ? { path: at("tags", name, key), value: keys[key] ?? "" }
          : edit(at("tags", name, key), keys[key])
      ),
    );
  }
  return { renames, edits };
}

/** Saves a protocol and the scan lists of its devices as one new version of the site, which then runs. */
export async function saveProtocol(
  { version, protocol, opened, text, devices }: SaveRequest,
  { gateway, user }: { gateway: { editor: SiteEditor; devices(): DeviceView[] }; user: string },
): Promise<Saved> {
  const { answer: catalogue } = await gateway.editor.ask("protocols", {});
  const shipped = Object.hasOwn(catalogue.shipped, protocol);
  if (!shipped && protocol !== opened && Object.hasOwn(catalogue.files, protocol)) {
    throw new EditError("conflict", say.fileTaken({ file: protocol }));
  }
  const taken = new Set(gateway.devices().map(({ name }) => name));
  const changes = devices.map((list) => {
    const old = list.saved ? catalogue.devices.find(({ name }) => name === list.name) : undefined;
    if (!list.name || (!old && taken.has(list.name))) {
      throw new EditError("invalid", say.badDeviceName({ name: list.name }));
    }
    taken.add(list.name);
    return scanListChanges({ ...list, protocol }, old);
  });
  const files = shipped ? {} : { [protocol]: text };
  const [renames, edits] = [changes.flatMap(({ renames }) => renames), changes.flatMap(({ edits }) => edits)];
  return await gateway.editor.save({ base: version, files, renames, edits }, { user, why: say.saved({ protocol }) });
}
