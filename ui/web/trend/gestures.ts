import type { JSX } from "preact";
import { useRef, useState } from "preact/hooks";
import { panned, type Range, zoomed } from "./steps.ts";

const SLOP_PX = 8;
const CURSOR_STEP = 0.01;
const PAN_STEP = 0.1;
const KEY_ZOOM = 1.5;
/** Browsers count a wheel's turn in pixels, lines or pages. */
const WHEEL_PX = [1, 30, 400];

export interface Steering {
  range: Range;
  /** The range ends at the present. */
  live?: boolean;
  onRange?(range: Range): void;
  /** Where the cursor stands, as a share of the width. */
  cursor?: number;
  onCursor(share: number | undefined): void;
}

type Handlers = Pick<
  JSX.IntrinsicElements["div"],
  "onPointerDown" | "onPointerMove" | "onPointerUp" | "onPointerCancel" | "onPointerLeave" | "onWheel" | "onKeyDown"
>;

/** Zoom, pan and the cursor by mouse, touch and keyboard. `selection` is what the mouse is dragging over. */
export function useGestures(
  { range, live, onRange, cursor, onCursor }: Steering,
): { handlers: Handlers; selection?: [number, number] } {
  const [selection, setSelection] = useState<[number, number]>();
  const drag =
    useRef({ range, selects: false, moved: false, pointers: new Map<number, { from: number; at: number }>() }).current;
  const boxOf = (event: Event): DOMRect => (event.currentTarget as Element).getBoundingClientRect();
  const shareOf = (event: MouseEvent): number => (event.clientX - boxOf(event).left) / boxOf(event).width;
  const inside = (share: number): number => Math.min(Math.max(share, 0), 1);
  /** A finger has come or gone, so the others start again from where they are. */
  const regrip = (): void => {
    drag.range = range;
    for (const pointer of drag.pointers.values()) pointer.from = pointer.at;
  };
  const release = (event: PointerEvent): void => {
    if (!drag.pointers.delete(event.pointerId)) return;
    regrip();
    setSelection(undefined);
    if (event.type !== "pointerup") return;
    if (!drag.moved) return onCursor(inside(shareOf(event)));
    if (!selection || (selection[1] - selection[0]) * boxOf(event).width < SLOP_PX) return;
    onRange?.({ fromMs: panned(range, selection[0]).fromMs, toMs: panned(range, selection[1]).fromMs });
  };
  const handlers: Handlers = {
    onPointerDown(event) {
      if (event.button > 1) return;
      event.currentTarget.setPointerCapture(event.pointerId);
      drag.pointers.set(event.pointerId, { from: shareOf(event), at: shareOf(event) });
      drag.selects = event.pointerType === "mouse" && event.button === 0 && !event.shiftKey;
      drag.moved = drag.pointers.size > 1;
      regrip();
    },
    onPointerMove(event) {
      const pointer = drag.pointers.get(event.pointerId);
      if (!pointer || !onRange) return onCursor(inside(shareOf(event)));
      pointer.at = shareOf(event);
      drag.moved ||= Math.abs(pointer.at - pointer.from) * boxOf(event).width > SLOP_PX;
      if (!drag.moved) return;
      if (drag.selects) {
        return setSelection([inside(Math.min(pointer.from, pointer.at)), inside(Math.max(pointer.from, pointer.at))]);
      }
      const [a = pointer, b = a] = drag.pointers.values();
      const apart = (one: number, other: number): number => Math.max(Math.abs(one - other), 0.02);
      const scaled = zoomed(drag.range, {
        factor: apart(a.from, b.from) / apart(a.at, b.at),
        share: (a.from + b.from) / 2,
      });
      onRange(panned(scaled, (a.from + b.from - a.at - b.at) / 2));
    },
    onPointerUp: release,
    onPointerCancel: release,
    onPointerLeave: ({ pointerType }) => pointerType === "mouse" && onCursor(undefined),
    onWheel(event) {
      if (!onRange) return;
      event.preventDefault();
      const [x = 0, y = 0] = [event.deltaX, event.deltaY].map((delta) => delta * WHEEL_PX[event.deltaMode]!);
      if (event.shiftKey || Math.abs(x) > Math.abs(y)) onRange(panned(range, (x || y) / boxOf(event).width));
      else onRange(zoomed(range, { factor: 2 ** (y / 300), share: shareOf(event) }));
    },
    onKeyDown(event) {
      if (event.ctrlKey || event.altKey || event.metaKey) return;
      const way = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      const factor = { "+": 1 / KEY_ZOOM, "=": 1 / KEY_ZOOM, "-": KEY_ZOOM }[event.key];
      if (way && event.shiftKey) onRange?.(panned(range, way * PAN_STEP));
      else if (way) onCursor(inside((cursor ?? 1) + way * CURSOR_STEP));
      else if (factor) onRange?.(zoomed(range, { factor, share: cursor ?? (live ? 1 : 0.5) }));
      else if (event.key === "Escape" && cursor !== undefined) onCursor(undefined);
      else return;
      event.preventDefault();
    },
  };
  return { handlers, selection };
}
