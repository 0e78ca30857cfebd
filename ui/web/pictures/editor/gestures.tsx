/** Choosing, moving and resizing by mouse, pen or finger. */
import type { VNode } from "preact";
import type { BoxedSymbol, Item, Pipe } from "../../../../gateway/control_room/pictures/picture.ts";
import { toggled } from "../../core/toggled.ts";
import { around, type Box, boxOf, cornersOf, type Point, sharesOf, unitsOf, withBox } from "../canvas.ts";
import { itemAt } from "../drawing.tsx";
import { isPlain } from "../items.ts";
import { movedAll, withCorner } from "./arrange.ts";
import { type Bench, changeItem, snapped } from "./bench.ts";
import { followDrag } from "./drag.ts";

const LEAST_SIZE = 10;

interface Setting {
  bench: Bench;
  /** From the window to the canvas. */
  unitsAt(point: Point): Point;
  onBand(band: Box | undefined): void;
}

/** A press on a handle resizes, one on an item moves or chooses it, and one on the sheet draws a band round several. */
export function grab(event: PointerEvent, { bench, unitsAt, onBand }: Setting): void {
  const { items, ids, canvas, choose } = bench;
  const from = unitsAt({ x: event.clientX, y: event.clientY });
  const adds = event.shiftKey || event.ctrlKey || event.metaKey;
  const handle = (event.target as Element).getAttribute("data-handle");
  const item = handle ? items.find(({ id }) => id === ids[0]) : itemAt(event.target, items);
  if (!item) {
    return followDrag(event, {
      onMove: (to) => onBand(around([from, unitsAt(to)])),
      onEnd(to) {
        const within = to ? items.filter((one) => holds(around([from, unitsAt(to)]), boxOf(one, canvas))) : [];
        choose([...new Set([...adds ? ids : [], ...within.map(({ id }) => id)])]);
        onBand(undefined);
      },
    });
  }
  if (handle) {
    const onMove = (to: Point): void =>
      changeItem(
        bench,
        reshaped(item as BoxedSymbol | Pipe, { index: Number(handle), to: snapped(unitsAt(to), bench), bench }),
        event,
      );
    return followDrag(event, { onMove });
  }
  // Its middle goes on the grid, where pipes run.
  const anchor = unitsOf(item.kind === "pipe" ? item.points[0]! : [item.x, item.y], canvas);
  followDrag(event, {
    onMove(point) {
      const at = unitsAt(point);
      const to = snapped({ x: anchor.x + at.x - from.x, y: anchor.y + at.y - from.y }, bench);
      const by = { x: to.x - anchor.x, y: to.y - anchor.y };
      bench.change(movedAll(items, { ids: ids.includes(item.id) ? ids : [item.id], canvas, by }), event);
    },
    onEnd: (dragged) => dragged || choose(adds ? toggled(ids, item.id) : [item.id]),
  });
}

function holds(outer: Box, inner: Box): boolean {
  return inner.x >= outer.x && inner.y >= outer.y && inner.x + inner.width <= outer.x + outer.width &&
    inner.y + inner.height <= outer.y + outer.height;
}

function handlesOf(item: Item, { canvas }: Bench): Point[] {
  if (item.kind === "pipe") return item.points.map((point) => unitsOf(point, canvas));
  return isPlain(item) ? [] : cornersOf(boxOf(item, canvas));
}

function reshaped(item: BoxedSymbol | Pipe, { index, to, bench }: { index: number; to: Point; bench: Bench }): Item {
  const [handles, { canvas }] = [handlesOf(item, bench), bench];
  if (item.kind === "pipe") {
    const points = withCorner(handles, { index, to }).map((point) => sharesOf(point, canvas));
    return points.length > 1 ? { ...item, points } : item;
  }
  const { width, height, ...corner } = around([handles[(index + 2) % 4]!, to]);
  const box = { ...corner, width: Math.max(width, LEAST_SIZE), height: Math.max(height, LEAST_SIZE) };
  return withBox(item, { box, canvas });
}

/** Frames what is chosen. One item alone has handles. */
export function ChosenFrames({ bench }: { bench: Bench }): VNode {
  const chosen = bench.items.filter(({ id }) => bench.ids.includes(id));
  return (
    <>
      {chosen.map((item) => {
        const { x, y, width, height } = boxOf(item, bench.canvas);
        return <rect key={item.id} class="chosen" x={x - 4} y={y - 4} width={width + 8} height={height + 8} />;
      })}
      {chosen.length === 1 &&
        handlesOf(chosen[0]!, bench).map(({ x, y }, index) => (
          <circle key={index} class="handle" data-handle={index} cx={x} cy={y} r={6} />
        ))}
    </>
  );
}
