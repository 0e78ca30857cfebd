/** What the editor does to several items at once. Each gives all the items anew. */
import type { Item } from "../../../../gateway/control_room/pictures/picture.ts";
import { around, type Box, boxOf, cornersOf, moved, type Point, type Size } from "../canvas.ts";

export interface Choice {
  ids: readonly string[];
  canvas: Size;
}

export type Axis = "x" | "y";

const EXTENTS = { x: "width", y: "height" } as const;
const REPLACED = ["tag", "start", "stop", "device", "label", "labelKo"];

export function newId(): string {
  return crypto.getRandomValues(new Uint32Array(1))[0]!.toString(36);
}

function eachChosen(items: Item[], { ids, change }: { ids: readonly string[]; change(item: Item): Item }): Item[] {
  const chosen = new Set(ids);
  return items.map((item) => chosen.has(item.id) ? change(item) : item);
}

function boundsOf(items: Item[], { ids, canvas }: Choice): Box {
  return around(items.filter(({ id }) => ids.includes(id)).flatMap((item) => cornersOf(boxOf(item, canvas))));
}

/** As far as they all stay on the picture, so that they keep their distances. */
export function movedAll(items: Item[], { by, ...choice }: Choice & { by: Point }): Item[] {
  const [bounds, { ids, canvas }] = [boundsOf(items, choice), choice];
  const [x, y] = (["x", "y"] as const).map((axis) => {
    const room = canvas[EXTENTS[axis]] - bounds[axis] - bounds[EXTENTS[axis]];
    return Math.min(Math.max(by[axis], Math.min(0, -bounds[axis])), Math.max(0, room));
  }) as [number, number];
  return eachChosen(items, { ids, change: (item) => moved(item, { by: { x, y }, canvas }) });
}

/** `share` is 0 for their left or upper edges, 0.5 for their middles, and 1 for the others. */
export function aligned(items: Item[], { axis, share, ...choice }: Choice & { axis: Axis; share: number }): Item[] {
  const lineOf = (box: Box): number => box[axis] + share * box[EXTENTS[axis]];
  const [line, { ids, canvas }] = [lineOf(boundsOf(items, choice)), choice];
  const change = (item: Item): Item =>
    moved(item, { by: { x: 0, y: 0, [axis]: line - lineOf(boxOf(item, canvas)) }, canvas });
  return eachChosen(items, { ids, change });
}

/** With their middles at equal distances. The outermost stay. */
export function spread(items: Item[], { axis, ids, canvas }: Choice & { axis: Axis }): Item[] {
  const middleOf = (item: Item): number => boxOf(item, canvas)[axis] + boxOf(item, canvas)[EXTENTS[axis]] / 2;
  const row = items.filter(({ id }) => ids.includes(id)).sort((a, b) => middleOf(a) - middleOf(b));
  const [first, last] = [middleOf(row[0]!), middleOf(row.at(-1)!)];
  const placeOf = (item: Item): number => first + (last - first) * row.indexOf(item) / (row.length - 1);
  const change = (item: Item): Item =>
    moved(item, { by: { x: 0, y: 0, [axis]: placeOf(item) - middleOf(item) }, canvas });
  return eachChosen(items, { ids, change });
}

export function restacked(items: Item[], { ids, to }: { ids: readonly string[]; to: "front" | "back" }): Item[] {
  const rank = ({ id }: Item): number => Number(ids.includes(id) === (to === "front"));
  return items.toSorted((a, b) => rank(a) - rank(b));
}

/** In their tags, devices and labels. So a copy of pump 1 becomes pump 2. */
export function replacedIn(
  items: Item[],
  { ids, from, to }: { ids: readonly string[]; from: string; to: string },
): Item[] {
  const replace = (text: string): string => text.split(from).join(to);
  const change = (item: Item): Item =>
    Object.fromEntries(
      Object.entries(item).map(([key, value]) => [
        key,
        key === "tags"
          ? (value as string[] | undefined)?.map(replace)
          : REPLACED.includes(key) && value
          ? replace(value as string) || undefined
          : value,
      ]),
    ) as Item;
  return eachChosen(items, { ids, change });
}

/** A pipe through these points, with a right angle wherever two are askew, and no point that is no corner. */
export function squared(points: readonly Point[]): Point[] {
  const line: Point[] = [];
  const add = (next: Point): void => {
    const [before, last] = [line.at(-2), line.at(-1)];
    if (last?.x === next.x && last.y === next.y) return;
    if (before && (["x", "y"] as const).some((axis) => before[axis] === last![axis] && last![axis] === next[axis])) {
      line.pop();
    }
    line.push(next);
  };
  for (const next of points) {
    const last = line.at(-1) ?? next;
    add(Math.abs(next.x - last.x) >= Math.abs(next.y - last.y) ? { x: next.x, y: last.y } : { x: last.x, y: next.y });
    add(next);
  }
  return line;
}

/** The corners beside the one that is dragged go along, so that the runs stay straight. The pipe's ends stay. */
export function withCorner(points: readonly Point[], { index, to }: { index: number; to: Point }): Point[] {
  const from = points[index]!;
  return squared(points.map((point, at) => {
    if (at === index) return to;
    if (Math.abs(at - index) > 1 || at === 0 || at === points.length - 1) return point;
    return point.x === from.x ? { ...point, x: to.x } : { ...point, y: to.y };
  }));
}
