import { useRef } from "preact/hooks";

const MAX_STEPS = 200;

export interface Undoable<T> {
  /** Changes in a row with one `gesture`, such as a drag or the typing of a word, are undone as one. */
  change(next: T, gesture?: unknown): void;
  /** Absent when there is nothing to do. */
  undo?(): void;
  redo?(): void;
}

/** Remembers what a value was before each change. The caller holds the value. */
export function useUndo<T>(value: T, onChange: (value: T) => void): Undoable<T> {
  const steps = useRef({ past: [] as T[], future: [] as T[], gesture: undefined as unknown, value }).current;
  steps.value = value;
  const set = (next: T): void => onChange(steps.value = next);
  const travel = (from: T[], to: T[]) => (): void => {
    if (from.length === 0) return;
    to.push(steps.value);
    steps.gesture = undefined;
    set(from.pop()!);
  };
  return {
    change(next, gesture) {
      if (gesture === undefined || gesture !== steps.gesture) {
        steps.past = [...steps.past, steps.value].slice(-MAX_STEPS);
      }
      [steps.future, steps.gesture] = [[], gesture];
      set(next);
    },
    undo: steps.past.length > 0 ? travel(steps.past, steps.future) : undefined,
    redo: steps.future.length > 0 ? travel(steps.future, steps.past) : undefined,
  };
}
