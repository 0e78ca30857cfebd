import type { VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import uPlot from "uplot";
import { PRIORITY_RANKS } from "../alarms/order.ts";
import { PrioritySign } from "../alarms/priority_mark.tsx";
import { formatTime } from "../core/format.ts";
import { said } from "../core/said.ts";
import { timeZone } from "../core/site.ts";
import { type Steering, useGestures } from "./gestures.ts";
import { PENS } from "./pens.tsx";
import { laneShare, plotOptions } from "./plot_options.ts";
import type { Spell } from "./spells.ts";
import { type Range, stepColumns } from "./steps.ts";
import type { Series } from "./use_trend.ts";

/** Signs nearer than this share of the width would hide each other, so only the most urgent is drawn. */
const SIGN_SHARE = 0.02;

interface Props {
  series: Series[];
  spells: Spell[];
  range: Range;
  heightPx: number;
  /** Without it, the chart is only looked at. */
  steering?: Omit<Steering, "range">;
}

/** Lines and alarms over a range. It fills its container's width. */
export function TrendChart({ series, spells, range, heightPx, steering }: Props): VNode {
  const box = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot | null>(null);
  const [area, setArea] = useState("");
  const look = JSON.stringify([series.map(({ name, kind, tag }) => [name, kind, tag?.unit]), timeZone.value, heightPx]);
  useLayoutEffect(() => {
    const element = box.current!;
    const size = (): { width: number; height: number } => ({ width: element.clientWidth, height: heightPx });
    const hooks = { draw: [({ over }: uPlot) => setArea(over.style.cssText)] };
    const options = { ...plotOptions(series, { zone: timeZone.value, heightPx }), ...size(), hooks };
    const chart = plot.current = new uPlot(options, stepColumns(series, range), element);
    const observer = new ResizeObserver(() => chart.setSize(size()));
    observer.observe(element);
    return () => {
      observer.disconnect();
      chart.destroy();
    };
  }, [look]);
  const drawn = series.map(({ steps, knownMs }) => [steps.length, steps[0]?.timeMs, steps.at(-1)?.timeMs, knownMs])
    .join();
  useLayoutEffect(() => plot.current!.setData(stepColumns(series, range)), [drawn, range.fromMs, range.toMs]);
  const bits = series.filter(({ kind }) => kind === "bit");
  const lane = laneShare(series, heightPx);
  return (
    <div class="chart" style={{ height: `${heightPx}px` }}>
      <div ref={box} role="img" aria-label={series.map(({ name }) => name).join(", ")} />
      <div class="plot-area" style={area}>
        {bits.map((bit, i) => (
          <span
            key={bit.name}
            class="lane"
            style={{ top: percent(1 - lane * (bits.length - i)), color: PENS[series.indexOf(bit)]!.colour }}
          >
            {bit.name}
          </span>
        ))}
        <Spells spells={spells} range={range} />
        {steering && <Steered {...steering} range={range} />}
      </div>
    </div>
  );
}

function Spells({ spells, range: { fromMs, toMs } }: { spells: Spell[]; range: Range }): VNode {
  const shareOf = (timeMs: number): number => Math.min(Math.max((timeMs - fromMs) / (toMs - fromMs), 0), 1);
  const shown = spells.filter((spell) => spell.fromMs <= toMs && spell.toMs >= fromMs)
    .sort((a, b) => PRIORITY_RANKS[a.alarm.priority] - PRIORITY_RANKS[b.alarm.priority]);
  const signed: number[] = [];
  return (
    <>
      {shown.map(({ alarm, fromMs, toMs }, i) => {
        const left = shareOf(fromMs);
        const isSigned = signed.every((other) => Math.abs(left - other) > SIGN_SHARE);
        if (isSigned) signed.push(left);
        return (
          <div
            key={i}
            class={`spell calling ${alarm.priority}`}
            style={{ left: percent(left), width: percent(shareOf(toMs) - left) }}
            title={`${fromMs > 0 ? formatTime(fromMs) : ""} ${alarm.source}: ${said(alarm, "message")}`}
          >
            {isSigned && <PrioritySign priority={alarm.priority} />}
          </div>
        );
      }).reverse()}
    </>
  );
}

function Steered(steering: Steering): VNode {
  const { handlers, selection } = useGestures(steering);
  return (
    <div class="steered" tabIndex={0} role="application" aria-labelledby="trend-hint" {...handlers}>
      {steering.cursor !== undefined && <div class="cursor" style={{ left: percent(steering.cursor) }} />}
      {selection && <div class="selection" style={{ left: percent(selection[0]), right: percent(1 - selection[1]) }} />}
    </div>
  );
}

function percent(share: number): string {
  return `${share * 100}%`;
}
