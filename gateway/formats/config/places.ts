/** Finds the keys that bear a mark, in a site file's fields and then in the file. */

import type { Shape } from "./fields.ts";
import type { Item } from "./item.ts";
import type { Marks } from "./marks.ts";

/** Each key below a field that has this mark. A path is keys joined by dots, and `*` is any key. */
export function markedPaths<M extends keyof Marks>(
  { keys, each }: Pick<Shape, "keys" | "each">,
  mark: M,
): { path: string; mark: NonNullable<Marks[M]> }[] {
  return Object.entries<Shape>({ ...keys, ...each && { "*": each } }).flatMap(([key, field]) => [
    ...field[mark] ? [{ path: key, mark: field[mark] }] : [],
    ...markedPaths(field, mark).map((below) => ({ ...below, path: `${key}.${below.path}` })),
  ]);
}

/** The items at such a path, by their own paths as JSON. */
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
