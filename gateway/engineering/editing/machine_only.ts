/** What a web user may neither change nor see in a site file. */

import { Item } from "../../formats/config/item.ts";

interface Guarded {
  /** Keys joined by dots; `*` is any key. It covers all that is below. */
  path: string;
  /** `locked` is changed on the machine only. So is a `file`, and the file that it names is never shown or written. */
  kind: "locked" | "file" | "hidden";
  /** Keys beside it that are locked while it is set, since they say where its secret is sent. */
  with?: string[];
}

/** Add a line for each key that loads code, names a secret, or says whom the gateway trusts. */
export const GUARDED: readonly Guarded[] = [
  { path: "plugins", kind: "file" },
  { path: "pair", kind: "locked" },
  { path: "pair.key_file", kind: "file" },
  { path: "ring", kind: "locked" },
  { path: "ring.key_file", kind: "file" },
  { path: "web", kind: "file" },
  { path: "upgrade", kind: "locked" },
  { path: "backup", kind: "locked" },
  { path: "journal", kind: "locked" },
  { path: "logs", kind: "locked" },
  { path: "modbus_server.listen", kind: "locked" },
  { path: "modbus_server.clients", kind: "locked" },
  { path: "modbus_server.writes", kind: "locked" },
  { path: "alarms.smtp.password_env", kind: "locked", with: ["host", "port", "security", "user"] },
  { path: "mqtt.password_env", kind: "locked", with: ["url", "user", "ca_file"] },
  { path: "mqtt.password_file", kind: "file", with: ["url", "user", "ca_file"] },
  { path: "mqtt.key_file", kind: "file", with: ["url", "cert_file", "ca_file"] },
  { path: "mqtt.allow", kind: "locked", with: ["url", "ca_file"] },
  { path: "alarms.smtp.ca_file", kind: "file" },
  { path: "brokers.*.password_env", kind: "locked", with: ["user", "ca_file"] },
  { path: "brokers.*.password_file", kind: "file", with: ["user", "ca_file"] },
  { path: "brokers.*.key_file", kind: "file", with: ["cert_file", "ca_file"] },
  { path: "alarms.actions.*.webhook", kind: "hidden" },
];

/** The items at a path of the table, by their own paths as JSON. */
export function itemsAt(root: Item | undefined, path: string): Map<string, Item> {
  let found = root ? [{ keys: [] as string[], item: root }] : [];
  for (const key of path.split(".")) {
    found = found.flatMap(({ keys, item }) =>
      (item.content instanceof Map ? [...item.content.values()] : [])
        .filter((child) => key === "*" || child.key === key)
        .map((child) => ({ keys: [...keys, child.key], item: child }))
    );
  }
  return new Map(found.map(({ keys, item }) => [JSON.stringify(keys), item]));
}

/** The single values under the table's keys of one kind. */
export function guardedValues(root: Item | undefined, kind: Guarded["kind"]): Item[] {
  return GUARDED.filter((line) => line.kind === kind)
    .flatMap(({ path }) => [...itemsAt(root, path).values()])
    .flatMap((item) => [...item.leaves()]);
}

/** Reports each locked key that differs from the site file on the machine. */
export function checkLocked(draft: Item, trusted: Item | undefined): void {
  for (const { path, with: beside = [] } of GUARDED.filter(({ kind }) => kind !== "hidden")) {
    const [now, before] = [itemsAt(draft, path), itemsAt(trusted, path)];
    for (const place of new Set([...now.keys(), ...before.keys()])) {
      const [item, old] = [now.get(place), before.get(place)];
      const same = (a?: Item, b?: Item): boolean => JSON.stringify(a?.plain()) === JSON.stringify(b?.plain());
      const moved = beside.find((key) => !same(item?.parent?.get(key), old?.parent?.get(key)));
      if (same(item, old) && !moved) continue;
      const name = same(item, old) ? `${moved}, while ${item!.key} is set,` : JSON.parse(place).join(".");
      (item ?? new Item(draft.source)).failKey(
        `${name} can be changed on the gateway's machine only (put it back, or edit the file there)`,
      );
    }
  }
}
