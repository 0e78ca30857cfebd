import type { VNode } from "preact";
import type { Wear } from "../../../gateway/control_room/relays/wear.ts";
import { Mark } from "../parts/marks.tsx";
import { relayTexts } from "./texts.ts";

/** A share of life as a bar and a figure. It is rounded down, so that 100% is never shown early. */
export function LifeBar({ share }: { share?: number }): VNode {
  if (share === undefined) return <span class="muted">—</span>;
  return (
    <span class={share >= 1 ? "life spent" : "life"}>
      <span class="life-bar">
        <span style={{ width: `${Math.min(1, share) * 100}%` }} />
      </span>
      <span class="number">{Math.floor(share * 100 + 1e-9)}%</span>
    </span>
  );
}

export function WearMark({ wear: { state } }: { wear: Wear }): VNode {
  const text = relayTexts().wearStates[state];
  return state === "due" || state === "soon" ? <Mark level="warning">{text}</Mark> : <span class="muted">{text}</span>;
}
