import type { VNode } from "preact";
import type { Equipment } from "../../../../gateway/control_room/pictures/picture.ts";
import type { Size } from "../canvas.ts";

/** Each in a square of 100, flowing from left to right. `body` is filled while it runs, and `detail` lies on that. */
const SHAPES: Record<Equipment["kind"], { body: string; detail?: string; active?: string }> = {
  pump: { body: "M0 50a50 50 0 1 0 100 0a50 50 0 1 0-100 0z", detail: "M32 20L84 50 32 80z" },
  motor: { body: "M0 22q0-8 8-8h70q8 0 8 8v22h14v12H86v22q0 8-8 8H8q-8 0-8-8z", detail: "M24 68V32l19 26 19-26v36" },
  fan: {
    body: "M0 50a50 50 0 1 0 100 0a50 50 0 1 0-100 0z",
    detail: "M50 50C24 14 76-4 50 50C94 45 84 100 50 50C32 91-10 54 50 50z",
  },
  valve: { body: "M0 20L100 80V20L0 80z", detail: "M50 50V8M32 8h36" },
  breaker: { body: "M0 0h100v100H0z", detail: "M0 50h26L72 22M74 50h26", active: "M0 50h100" },
};

interface Props extends Size {
  kind: Equipment["kind"];
  turn?: number;
  active?: boolean;
}

export function EquipmentShape({ kind, turn = 0, active, width, height }: Props): VNode {
  const shape = SHAPES[kind];
  const scale = Math.min(width, height) / 100;
  return (
    <g transform={`translate(${width / 2} ${height / 2}) rotate(${turn}) scale(${scale}) translate(-50 -50)`}>
      <path class="body" d={shape.body} />
      <path class="detail" d={(active && shape.active) || shape.detail} />
    </g>
  );
}
