import type { ComponentChildren, VNode } from "preact";
import { partTexts } from "./texts.ts";

/** `lost` is for what the page cannot know, because its own feed is down. */
export type Level = "normal" | "warning" | "fault" | "lost";

type Props = { level: Level; children: ComponentChildren };

/** A dot, a triangle, a cross and a hollow diamond, so that no state rests on colour. */
const SHAPES: Record<Level, string> = {
  normal: "M7 2.5a4.5 4.5 0 1 0 0 9a4.5 4.5 0 1 0 0-9z",
  warning: "M7 .5L14 13H0z",
  fault: "M3 .5L7 4.5 11 .5 13.5 3 9.5 7 13.5 11 11 13.5 7 9.5 3 13.5 .5 11 4.5 7 .5 3z",
  lost: "M7 0L14 7 7 14 0 7zM7 3.2L3.2 7 7 10.8 10.8 7z",
};

export function Shape({ level }: { level: Level }): VNode {
  return (
    <svg class={`shape ${level}`} viewBox="0 0 14 14" aria-hidden="true">
      <path d={SHAPES[level]} />
    </svg>
  );
}

/** A state as a shape and a word. One that is not `current` says so instead. */
export function Mark({ level, current = true, children }: Props & { current?: boolean }): VNode {
  return (
    <span class={`mark ${current ? level : "lost"}`}>
      <Shape level={current ? level : "lost"} />
      {current ? children : partTexts().notLive}
    </span>
  );
}

/** A message across its container. Nothing, if it has no content. */
export function Notice({ level, children }: Props): VNode | null {
  if (!children) return null;
  return (
    <div class={`notice ${level}`} role={level === "normal" ? "status" : "alert"}>
      <Shape level={level} />
      <div>{children}</div>
    </div>
  );
}
