/** What a rename makes of a name. */

import type { Rename } from "../../formats/config/marks.ts";

/** Renames as they were applied. */
export type Renaming = { renames: Rename[]; user: string; timeMs: number };

/** What a name becomes. A device takes its tags along, a tag those of its `count`, and a total its periods. */
export function renamed(name: string, renames: readonly Rename[]): string {
  for (const { from, to } of renames) {
    if (!name.startsWith(from)) continue;
    const rest = name.slice(from.length);
    const follows = !from.includes(".")
      ? /^(\.|$)/
      : from.startsWith("derived.")
      ? /^(\.(hour|shift|day)\b.*)?$/
      : /^(\.(\d+|\*))?$/;
    if (follows.test(rest)) return to + rest;
  }
  return name;
}

/** As {@link renamed}, for an alarm's source, which may also name a device as `device.NAME` or `cable.NAME.a`. */
export function renamedSource(source: string, renames: readonly Rename[]): string {
  const own = renamed(source, renames);
  const [element = ""] = /^(device|cable)\./.exec(source) ?? [];
  return own !== source ? own : element + renamed(source.slice(element.length), renames);
}
