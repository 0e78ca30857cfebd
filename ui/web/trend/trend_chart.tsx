import type { VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import uPlot from "uplot";
import { PRIORITY_RANKS } from "../alarms/order.ts";
import { PrioritySign } from "../alarms/priority_mark.tsx";
import { formatTime } from "../core/format.ts";
import { said } from "../core/said.ts";
import { timeZone } from "../core/site.ts";
import { type Steering, useGestures } from "./gestures.ts";
import { Lanes, percent } from "./lanes.tsx";
import { PenNumber } from "./pens.tsx";
import { plotOptions } from "./plot_options.ts";
import type { Spell } from "./spells.ts";
import { type Range, stepColumns } from "./steps.ts";
import type { Series } from "./use_trend.ts";

/** Signs nearer than this share of the width would hide each other, so only the most urgent is drawn. */
const SIGN_SHARE = 0.02;

const NUMBER_PX = 18;

/** In pixels of the plot. */
type LineEnd = { pen: number; left: number; top: number };

interface Props {
  series: Series[];
  spells: Spell[];
  range: Range;
  heightPx: number;
  /** The tag whose line is brought out. */
  emphasis?: string;
  /** Without it, the chart is only looked at. */
  steering?: Omit<Steering, "range">;
}

/** Lines and alarms over a range. It fills its container's width. */
export function TrendChart({ series, spells, range, heightPx, emphasis, steering }: Props): VNode {
  const box = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot | null>(null);
  const [area, setArea] = useState("");
  const [ends, setEnds] = useState<LineEnd[]>([]);
  const look = JSON.stringify([
    series.map(({ name, kind, tag }) => [name, kind, tag?.unit]),
    timeZone.value,
    heightPx,
    emphasis,
  ]);
  useLayoutEffect(() => {
    const element = box.current!;
    const size = (): { width: number; height: number } => ({ width: element.clientWidth, height: heightPx });
    const hooks = { draw: [(chart: uPlot) => (setArea(chart.over.style.cssText), setEnds(endsOf(chart)))] };
    const options = { ...plotOptions(series, { zone: timeZone.value, heightPx, emphasis }), ...size(), hooks };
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
  return (
    <div class="chart" style={{ height: `${heightPx}px` }}>
      <div ref={box} role="img" aria-label={series.map(({ name }) => name).join(", ")} />
      <div class="plot-area" style={area}>
        <Lanes series={series} range={range} heightPx={heightPx} />
        {ends.map(({ pen, left, top }) => (
          <span key={pen} class="line-end" style={{ left: `${left}px`, top: `${top}px` }}>
            <PenNumber index={pen} />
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

/** Where each line ends, for its pen's number. One that would hide another stands to its left. */
function endsOf(chart: uPlot): LineEnd[] {
  const ends: LineEnd[] = [];
  for (const [at, { show, scale }] of chart.series.entries()) {
    const last = at > 0 && show ? (chart.data[at] as (number | null)[]).findLastIndex((value) => value !== null) : -1;
    if (last < 0) continue;
    const end = {
      pen: at - 1,
      left: chart.valToPos(chart.data[0][last]!, "x"),
      top: chart.valToPos(chart.data[at]![last]!, scale!),
    };
    const hides = ({ left, top }: LineEnd): boolean =>
      Math.abs(left - end.left) < NUMBER_PX && Math.abs(top - end.top) < NUMBER_PX;
    while (ends.some(hides)) end.left -= NUMBER_PX;
    ends.push(end);
  }
  return ends;
}
