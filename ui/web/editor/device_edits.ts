/** Turns a device's form into edits of the site file. */
import type { Edit } from "../../../gateway/engineering/editing/draft.ts";
import type { Outline } from "../../../gateway/engineering/editing/outline.ts";
import type { Values } from "./schema_fields.tsx";

type Device = { name: string; keys: Values };

/** Nothing while a device has none, or one that is not known. */
export function driverOf({ driver }: Values, drivers: Outline["drivers"]): Outline["drivers"][number] | undefined {
  return drivers.find(({ name }) => name === String(driver).toLowerCase());
}

export function deviceEdits(name: string, form: { before?: Values; keys: Values }): Edit[] {
  return keyEdits(["devices", name], form);
}

/** Only the keys that were changed are touched. */
export function keyEdits(above: string[], { before, keys }: { before?: Values; keys: Values }): Edit[] {
  return Object.keys({ ...before, ...keys }).flatMap((key) => {
    const [path, value] = [[...above, key], tidied(keys[key])];
    if (JSON.stringify(value) === JSON.stringify(tidied(before?.[key]))) return [];
    return [value === undefined ? { path, remove: true } : { path, value }] as Edit[];
  });
}

/** A bus has one speed, so new settings for it go to the other devices on it too. */
export function sharedLineEdits(devices: Device[], { device, keys }: { device: Device; keys: Values }): Edit[] {
  const busOf = (url: string): string => url.split("?")[0]!;
  const olds = linesOf(device.keys).map(({ url }) => url);
  const changed = linesOf(keys).map(({ url }) => url)
    .filter((url) => url.startsWith("serial") && !olds.includes(url) && olds.map(busOf).includes(busOf(url)));
  return devices.filter(({ name }) => name !== device.name).flatMap(({ name, keys }) =>
    linesOf(keys).flatMap(({ path, url }) => {
      const value = changed.find((other) => busOf(other) === busOf(url));
      return value ? [{ path: ["devices", name, ...path], value }] : [];
    })
  );
}

/** Each of a device's URLs, and the keys that lead to it. */
export function linesOf({ line, lines }: Values): { path: string[]; url: string }[] {
  const within = (value: unknown, path: string[]): { path: string[]; url: string }[] =>
    typeof value === "string"
      ? [{ path, url: value }]
      : Object.entries(value ?? {}).flatMap(([key, part]) => within(part, [...path, key]));
  return within({ line, lines }, []);
}

/** A form's value without its spaces and empty parts. Nothing if none is left. */
function tidied(value: unknown): unknown {
  if (typeof value !== "object" || !value) return String(value ?? "").trim() || undefined;
  const entries = Object.entries(value).map(([key, part]) => [key, tidied(part)]).filter(([, part]) =>
    part !== undefined
  );
  return entries.length === 0
    ? undefined
    : Array.isArray(value)
    ? entries.map(([, part]) => part)
    : Object.fromEntries(entries);
}
