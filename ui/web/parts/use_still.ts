import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";

/** A finger gives no sign of having left. */
const AFTER_TOUCH_MS = 5000;

type Handlers = Pick<JSX.IntrinsicElements["div"], "onPointerMove" | "onPointerDown" | "onPointerLeave">;

interface Still<T> {
  /** In the order in which they stood when the pointer came, each as it is now. */
  rows: readonly T[];
  /** The ids of those that have left the list since. */
  gone: ReadonlySet<string>;
  /** Lets the rows take their right places now. */
  sort(): void;
  /** For the element that holds the rows. */
  handlers: Handlers;
}

/**
 * Holds a live list's rows in their places while a pointer is on it, until a mouse has rested for `holdMs`. New rows
 * wait meanwhile or, with `append`, join at the end.
 */
export function useStill<T extends { id: string }>(
  live: readonly T[],
  { holdMs, append }: { holdMs: number; append?: boolean },
): Still<T> {
  const [held, setHeld] = useState(false);
  const shown = useRef(live);
  const timer = useRef<ReturnType<typeof setTimeout>>(undefined);
  useEffect(() => () => clearTimeout(timer.current), []);
  const hold = ({ pointerType }: PointerEvent): void => {
    setHeld(true);
    clearTimeout(timer.current);
    timer.current = setTimeout(() => setHeld(false), pointerType === "touch" ? AFTER_TOUCH_MS : holdMs);
  };
  const handlers: Handlers = {
    onPointerMove: hold,
    onPointerDown: hold,
    onPointerLeave: ({ pointerType }) => pointerType !== "touch" && setHeld(false),
  };
  const sort = (): void => {
    shown.current = live;
    setHeld(false);
  };
  if (!held) return { rows: shown.current = live, gone: new Set(), sort, handlers };
  const now = new Map(live.map((row) => [row.id, row]));
  const gone = new Set(shown.current.map(({ id }) => id).filter((id) => !now.has(id)));
  shown.current = shown.current.map((row) => now.get(row.id) ?? row);
  for (const { id } of shown.current) now.delete(id);
  if (append) shown.current = [...shown.current, ...now.values()];
  return { rows: shown.current, gone, sort, handlers };
}
