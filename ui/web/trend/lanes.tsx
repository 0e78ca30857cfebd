import type { VNode } from "preact";
import { formatTagValue } from "../core/format.ts";
import { said } from "../core/said.ts";
import { PenNumber, PENS } from "./pens.tsx";
import { hasLane, laneShare } from "./plot_options.ts";
import { type Range, stretchesOf } from "./steps.ts";
import type { Series } from "./use_trend.ts";

/** About the share of a chart's width that a letter takes. A stretch with no room for its word has none. */
const LETTER_SHARE = 0.009;
/** The strength of each state's shade, in turn. The first is that of off. */
const SHADES = ["14", "66", "33", "99"];

/** Under the numbers, a lane for each bit and each tag with states. It names the state in each stretch that has room. */
export function Lanes({ series, range, heightPx }: { series: Series[]; range: Range; heightPx: number }): VNode {
  const lanes = series.filter(hasLane);
  const share = laneShare(series, heightPx);
  return (
    <>
      {lanes.map((one, at) => {
        const pen = series.indexOf(one);
        const order = one.kind === "bit" ? [0, 1] : Object.keys(one.tag!.states!).map(Number);
        return (
          <div
            key={one.name}
            class="lane"
            data-lane={one.name}
            style={{ top: percent(1 - share * (lanes.length - at)), height: percent(share) }}
          >
            <span class="lane-name">
              <PenNumber index={pen} /> {said(one.tag, "description") ?? one.name}
            </span>
            {stretchesOf(one, range).map(({ from, to, value }, index) => (
              <span
                key={index}
                class="stretch"
                title={formatTagValue(value, one.tag)}
                style={{
                  left: percent(from),
                  width: percent(to - from),
                  background: PENS[pen]!.colour + SHADES.at(order.indexOf(Number(value)) % SHADES.length),
                }}
              >
                {to - from > LETTER_SHARE * formatTagValue(value, one.tag).length && formatTagValue(value, one.tag)}
              </span>
            ))}
          </div>
        );
      })}
    </>
  );
}

export function percent(share: number): string {
  return `${share * 100}%`;
}
