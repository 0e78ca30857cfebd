import type { Point } from "../canvas.ts";

/** A finger that means to tap still moves a little. */
const SLOP_PX = 6;

/**
 * Follows the mouse, pen or finger that has just gone down, in the pixels of the window. `onEnd` gets nothing after a
 * tap, or a cancelled drag.
 */
export function followDrag(
  down: PointerEvent,
  { onMove, onEnd }: { onMove(to: Point): void; onEnd?(at?: Point): void },
): void {
  if (down.button !== 0) return;
  const done = new AbortController();
  let at: Point | undefined;
  const on = (type: "pointermove" | "pointerup" | "pointercancel", run: (event: PointerEvent) => void): void =>
    addEventListener(type, (event) => event.pointerId === down.pointerId && run(event), { signal: done.signal });
  const end = ({ type }: PointerEvent): void => {
    done.abort();
    onEnd?.(type === "pointerup" ? at : undefined);
  };
  (down.currentTarget as Element).setPointerCapture(down.pointerId);
  on("pointermove", ({ clientX: x, clientY: y }) => {
    if (at || Math.hypot(x - down.clientX, y - down.clientY) > SLOP_PX) onMove(at = { x, y });
  });
  on("pointerup", end);
  on("pointercancel", end);
}
