import { useEffect, useRef } from "preact/hooks";
import { movedAll } from "./arrange.ts";
import { type Bench, copy, paste, remove } from "./bench.ts";

const ARROWS: Record<string, [number, number]> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};
const SHIFT_STEPS = 5;

/** By the key's place, so that they work with a Korean keyboard too. */
const WITH_CONTROL: Record<string, (bench: Bench, event: KeyboardEvent) => void> = {
  KeyZ: ({ undo, redo }, { shiftKey }) => (shiftKey ? redo : undo)?.(),
  KeyY: ({ redo }) => redo?.(),
  KeyC: copy,
  KeyX: (bench) => (copy(bench), remove(bench)),
  KeyV: paste,
  KeyA: ({ items, choose }) => choose(items.map(({ id }) => id)),
};

/** The editor's keys, wherever the focus is, except in a field or a dialog. `own` take the place of the usual. */
export function useKeys(bench: Bench, own: Record<string, () => void>): void {
  const latest = useRef({ bench, own });
  latest.current = { bench, own };
  useEffect(() => {
    const pressed = (event: KeyboardEvent): void => {
      const { bench, own } = latest.current;
      const { key, code, shiftKey } = event;
      if ((event.target as Element).closest("input, select, dialog")) return;
      const step = bench.grid * (shiftKey ? SHIFT_STEPS : 1);
      const [x, y] = ARROWS[key] ?? [];
      if ((event.ctrlKey || event.metaKey) && WITH_CONTROL[code]) WITH_CONTROL[code](bench, event);
      else if (own[key]) own[key]();
      else if (key === "Delete" || key === "Backspace") remove(bench);
      else if (key === "Escape") bench.choose([]);
      else if (x === undefined || bench.ids.length === 0) return;
      else bench.change(movedAll(bench.items, { ...bench, by: { x: x * step, y: y! * step } }), bench.ids);
      event.preventDefault();
    };
    addEventListener("keydown", pressed);
    return () => removeEventListener("keydown", pressed);
  }, []);
}
