/** What the parts of the editor share. */
import type { Item } from "../../../../gateway/control_room/pictures/picture.ts";
import type { Point, Size } from "../canvas.ts";
import { type Choice, movedAll, newId } from "./arrange.ts";
import type { Undoable } from "./use_undo.ts";

/** The items, which of them are chosen, and how to change either. */
export interface Bench extends Choice, Undoable<Item[]> {
  items: Item[];
  canvas: Size;
  /** In the canvas's units. 1 is as good as none. */
  grid: number;
  choose(ids: readonly string[]): void;
}

/** How far a copy lies from what it was made of. */
const PASTE_OFFSET = 20;

/** It outlasts the editor, so items can be taken to another picture. */
let copied: Item[] = [];

export function snapped({ x, y }: Point, { grid }: Pick<Bench, "grid">): Point {
  return { x: Math.round(x / grid) * grid, y: Math.round(y / grid) * grid };
}

export function changeItem({ items, change }: Bench, next: Item, gesture?: unknown): void {
  change(items.map((item) => item.id === next.id ? next : item), gesture);
}

/** A frame or a pipe goes under the other symbols. */
export function addItem({ items, change }: Bench, item: Item): void {
  const at = item.kind === "frame"
    ? 0
    : item.kind === "pipe"
    ? items.findLastIndex(({ kind }) => kind === "frame") + 1
    : items.length;
  change(items.toSpliced(at, 0, item));
}

export function remove({ items, ids, change, choose }: Bench): void {
  if (ids.length > 0) change(items.filter(({ id }) => !ids.includes(id)));
  choose([]);
}

export function copy({ items, ids }: Bench): void {
  if (ids.length > 0) copied = items.filter(({ id }) => ids.includes(id));
}

export function paste({ items, canvas, change, choose }: Bench): void {
  const fresh = copied.map((item) => ({ ...item, id: newId() }));
  const ids = fresh.map(({ id }) => id);
  if (ids.length === 0) return;
  copied = movedAll(fresh, { ids, canvas, by: { x: PASTE_OFFSET, y: PASTE_OFFSET } });
  change([...items, ...copied]);
  choose(ids);
}
