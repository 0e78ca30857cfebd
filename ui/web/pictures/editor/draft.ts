import type { Content, Item } from "../../../../gateway/control_room/pictures/picture.ts";

/** What an editor changes before saving. */
export type Draft = Pick<Content, "name" | "items"> & { stations: string[]; start: boolean };

export function isSame(a: unknown, b: unknown): boolean {
  return JSON.stringify(a) === JSON.stringify(b);
}

/** Joins two editors' changes to one picture. Where both changed a thing, theirs stands, and it is named in `clashes`. */
export function mergeDrafts(
  base: Draft,
  { mine, theirs, captionOf }: { mine: Draft; theirs: Draft; captionOf(item: Item): string },
): Draft & { clashes: string[] } {
  const clashes = new Set<string>();
  function choose<T>(part: (draft: Draft) => T, caption: string): T {
    if (isSame(part(theirs), part(base))) return part(mine);
    if (!isSame(part(mine), part(base)) && !isSame(part(mine), part(theirs))) clashes.add(caption);
    return part(theirs);
  }
  const byId = new Map(
    [base, mine, theirs].map((draft) => [draft, new Map(draft.items.map((item) => [item.id, item]))]),
  );
  const all = new Map([...mine.items, ...theirs.items].map((item) => [item.id, item]));
  const items = [...all.values()].flatMap((item) => {
    const itemIn = (draft: Draft): Record<string, unknown> | undefined => byId.get(draft)!.get(item.id);
    if (![base, mine, theirs].every(itemIn)) return choose(itemIn, captionOf(item)) ?? [];
    // Field by field, so that a rename of its tag does not undo a move.
    const fields = Object.keys({ ...itemIn(theirs), ...itemIn(mine) })
      .map((key) => [key, choose((draft) => itemIn(draft)![key], captionOf(item))]);
    return Object.fromEntries(fields.filter(([, value]) => value !== undefined));
  });
  const { name, stations, start } = mine;
  const merged = {
    name: choose((draft) => draft.name, name),
    items,
    stations: choose((draft) => draft.stations, stations.join(", ")),
    start: choose((draft) => draft.start, String(start)),
  };
  return { ...merged, clashes: [...clashes] };
}
