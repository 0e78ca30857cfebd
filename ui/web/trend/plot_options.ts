import uPlot from "uplot";
import { formatValue } from "../core/format.ts";
import { PENS } from "./pens.tsx";
import type { Series } from "./use_trend.ts";

const LANE_PX = 38;
/** Above the lines, and the time axis under them. */
const MARGINS_PX = 66;
const AXIS: uPlot.Axis = {
  stroke: "#59626c",
  font: "12px system-ui, sans-serif",
  labelFont: "600 12px system-ui, sans-serif",
  grid: { stroke: "#e0e3e7", width: 1 },
  ticks: { stroke: "#cdd1d6", width: 1, size: 4 },
};
/** For each least step between ticks: a tick's text, and that of the first tick in a year, month and day. */
const TICKS = [
  [86_400_000, "{MM}-{DD}", "\n{YYYY}", null, null, null, null, null, 1],
  [60_000, "{HH}:{mm}", "\n{YYYY}-{MM}-{DD}", null, "\n{MM}-{DD}", null, null, null, 1],
  [1000, "{HH}:{mm}:{ss}", "\n{YYYY}-{MM}-{DD}", null, "\n{MM}-{DD}", null, null, null, 1],
  [1, "{mm}:{ss}.{fff}", "\n{MM}-{DD} {HH}:{mm}", null, null, null, null, null, 1],
];

export function hasLane({ kind }: Series): boolean {
  return kind === "bit" || kind === "state";
}

/** The share of the chart's height that each lane has, under the numbers. */
export function laneShare(series: Series[], heightPx: number): number {
  const lanes = series.filter(hasLane).length;
  if (lanes === 0) return 0;
  return series.some(({ kind }) => kind === "number")
    ? Math.min(LANE_PX / (heightPx - MARGINS_PX), 0.7 / lanes)
    : 1 / lanes;
}

/**
 * Stepped lines in a time zone, with an axis for each unit and room for the lanes. With an `emphasis`, the other lines
 * are faint. It handles no pointer.
 */
export function plotOptions(
  series: Series[],
  { zone, heightPx, emphasis }: { zone: string; heightPx: number; emphasis?: string },
): Omit<uPlot.Options, "width" | "height"> {
  const numbers = series.filter(({ kind }) => kind === "number");
  const floor = laneShare(series, heightPx) * series.filter(hasLane).length;
  const scaleOf = ({ tag }: Series): string => `in ${tag?.unit ?? ""}`;
  const units = [...new Set(numbers.map(scaleOf))];
  const scales: uPlot.Scales = {};
  for (const unit of units) {
    const wanted = numbers.filter((one) => scaleOf(one) === unit).flatMap(({ tag }) => tag?.range ?? []);
    scales[unit] = { range: (_, min, max) => roomFor([...wanted, min, max].filter((end) => end !== null), floor) };
  }
  const valueAxis = (scale: string, index: number): uPlot.Axis => {
    const own = numbers.filter((one) => scaleOf(one) === scale);
    const filter: uPlot.Axis.Filter = ({ scales }, ticks) => {
      const [min, max] = [scales[scale]!.min!, scales[scale]!.max!];
      return ticks.map((tick) => tick >= min + (max - min) * floor ? tick : null);
    };
    return {
      ...AXIS,
      scale,
      side: index % 2 === 0 ? 3 : 1,
      stroke: units.length > 1 && own.length === 1 ? PENS[series.indexOf(own[0]!)]!.colour : AXIS.stroke,
      grid: { ...AXIS.grid, show: index === 0, filter },
      ticks: { ...AXIS.ticks, filter },
      label: scale.slice(3) || undefined,
      labelSize: 16,
      size: (_, texts) => 12 + 7 * Math.max(2, ...(texts ?? []).map((text) => text?.length ?? 0)),
      filter,
      values: (_, ticks) => ticks.map((tick) => tick === null ? null : formatValue(tick)),
    };
  };
  return {
    ms: 1,
    tzDate: (timeMs) => uPlot.tzDate(new Date(timeMs), zone),
    cursor: { show: false },
    legend: { show: false },
    padding: [26, units.length > 1 ? 4 : 28, 0, units.length > 0 ? 0 : 28],
    scales,
    axes: [{ ...AXIS, space: 90, size: 40, values: TICKS }, ...units.map(valueAxis)],
    series: [
      {},
      ...series.map((one, i): uPlot.Series => ({
        scale: scaleOf(one),
        show: one.kind === "number",
        stroke: PENS[i]!.colour,
        dash: PENS[i]!.dash,
        alpha: emphasis && emphasis !== one.name ? 0.2 : 1,
        width: emphasis === one.name ? 3 : 2,
        paths: uPlot.paths.stepped!({ align: 1 }),
        points: { show: false },
      })),
    ],
  };
}

/** A scale that holds the values above the `floor`, a share of its height. */
function roomFor(values: number[], floor: number): uPlot.Range.MinMax {
  const [low, high] = values.length > 0 ? [Math.min(...values), Math.max(...values)] : [0, 1];
  const margin = (high - low) * 0.06 || Math.abs(high) * 0.05 || 1;
  return [high + margin - (high - low + 2 * margin) / (1 - floor), high + margin];
}
