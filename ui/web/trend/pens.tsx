import type { VNode } from "preact";

/** None has an alarm's colour. Those that are near in hue differ in their dashes. */
export const PENS: { colour: string; dash?: number[] }[] = [
  { colour: "#12409e" },
  { colour: "#00875a" },
  { colour: "#b02fa6" },
  { colour: "#111111", dash: [8, 4] },
  { colour: "#8a5a2b", dash: [2, 3] },
  { colour: "#0086a8", dash: [10, 3, 2, 3] },
  { colour: "#6b7700", dash: [4, 4] },
  { colour: "#6b46e0", dash: [14, 4] },
];

/** A pen's number in its colour, as it stands at the end of its line. */
export function PenNumber({ index }: { index: number }): VNode {
  return <span class="pen-number" style={{ background: PENS[index]!.colour }}>{index + 1}</span>;
}

/** A pen's number, and a piece of its line. */
export function Pen({ index }: { index: number }): VNode {
  return (
    <span class="pen">
      <PenNumber index={index} />
      <svg viewBox="0 0 26 4" aria-hidden="true">
        <path d="M0 2H26" stroke={PENS[index]!.colour} stroke-dasharray={PENS[index]!.dash?.join()} />
      </svg>
    </span>
  );
}
