import type { Content, Item } from "../../../gateway/control_room/pictures/picture.ts";

/** What an editor changes before saving. */
export type Draft = Pick<Content, "name" | "items">;

/** The words by which an item is known. */
export function captionOf(item: Item): string {
  if (item.label) return item.label;
  if (item.kind === "command") return `${item.device}: ${item.command}`;
  return item.kind === "write" ? `${item.tag} = ${item.value}` : item.tag;
}

export function isSame(a: unknown, b: unknown): boolean {
  return JSON.stringify(a) === JSON.stringify(b);
}

/** Joins two editors' changes to one picture. Where both changed a thing, theirs stands, and it is named in `clashes`. */
export function mergeDrafts(
  base: Draft,
  { mine, theirs }: { mine: Draft; theirs: Draft },
): Draft & { clashes: string[] } {
  const clashes: string[] = [];
  function choose<T>(part: (draft: Draft) => T, caption: string): T {
    if (isSame(part(theirs), part(base))) return part(mine);
    if (!isSame(part(mine), part(base)) && !isSame(part(mine), part(theirs))) clashes.push(caption);
    return part(theirs);
  }
  const all = new Map([...theirs.items, ...mine.items].map((item) => [item.id, item]));
  const items = [...all.values()].flatMap((item) =>
    choose(({ items }) => items.find(({ id }) => id === item.id), captionOf(item)) ?? []
  );
  return { name: choose(({ name }) => name, mine.name), items, clashes };
}
