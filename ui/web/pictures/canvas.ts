/** Items are stored in shares of their picture, and are drawn and moved in the units of its canvas. */
import type { Item } from "../../../gateway/control_room/pictures/picture.ts";

export interface Point {
  x: number;
  y: number;
}

export interface Size {
  width: number;
  height: number;
}

/** `x` and `y` are its top left corner. */
export type Box = Point & Size;

/** That of a picture with no background. It fills a 1024×768 panel. */
export const BLANK: Size = { width: 1200, height: 660 };
/** About that of a value, a lamp or a button, which is as large as its words. */
const PLAIN: Size = { width: 100, height: 60 };

/** As large as fits the blank one, so that symbols and words have one size on every picture. */
export function canvasOf(ratio: number): Size {
  const width = Math.min(BLANK.width, BLANK.height * ratio);
  return { width, height: width / ratio };
}

export function unitsOf([x, y]: [number, number], canvas: Size): Point {
  const tidy = (units: number): number => Math.round(units * 100) / 100;
  return { x: tidy(x * canvas.width), y: tidy(y * canvas.height) };
}

export function sharesOf({ x, y }: Point, canvas: Size): [number, number] {
  const share = (part: number): number => Math.round(Math.min(Math.max(part, 0), 1) * 1e6) / 1e6;
  return [share(x / canvas.width), share(y / canvas.height)];
}

export function around(points: readonly Point[]): Box {
  const [xs, ys] = [points.map(({ x }) => x), points.map(({ y }) => y)];
  const [x, y] = [Math.min(...xs), Math.min(...ys)];
  return { x, y, width: Math.max(...xs) - x, height: Math.max(...ys) - y };
}

export function cornersOf({ x, y, width, height }: Box): Point[] {
  return [{ x, y }, { x: x + width, y }, { x: x + width, y: y + height }, { x, y: y + height }];
}

export function boxOf(item: Item, canvas: Size): Box {
  if (item.kind === "pipe") return around(item.points.map((point) => unitsOf(point, canvas)));
  const centre = unitsOf([item.x, item.y], canvas);
  const { x: width, y: height } = "w" in item ? unitsOf([item.w, item.h], canvas) : { x: PLAIN.width, y: PLAIN.height };
  return { x: centre.x - width / 2, y: centre.y - height / 2, width, height };
}

export function withBox<T extends Item>(item: T, { box, canvas }: { box: Box; canvas: Size }): T {
  const [x, y] = sharesOf({ x: box.x + box.width / 2, y: box.y + box.height / 2 }, canvas);
  const [w, h] = sharesOf({ x: box.width, y: box.height }, canvas);
  return { ...item, x, y, w, h };
}

export function moved(item: Item, { by, canvas }: { by: Point; canvas: Size }): Item {
  const shift = ([x, y]: [number, number]): [number, number] => {
    const from = unitsOf([x, y], canvas);
    return sharesOf({ x: from.x + by.x, y: from.y + by.y }, canvas);
  };
  if (item.kind === "pipe") return { ...item, points: item.points.map(shift) };
  const [x, y] = shift([item.x, item.y]);
  return { ...item, x, y };
}
