import uPlot from "uplot";
import { formatValue } from "../core/format.ts";
import { PENS } from "./pens.tsx";
import type { Series } from "./use_trend.ts";

const LANE_PX = 38;
const STATE_CHARS = 12;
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

/** The share of the chart's height that each bit has to itself, under the numbers. */
export function laneShare(series: Series[], heightPx: number): number {
  const bits = series.filter(({ kind }) => kind === "bit").length;
  if (bits === 0) return 0;
  return series.some(({ kind }) => kind === "number") ? Math.min(LANE_PX / heightPx, 0.6 / bits) : 1 / bits;
}

/** Stepped lines in a time zone, with an axis for each unit and each tag with states, and a lane for each bit. It handles no pointer. */
export function plotOptions(
  series: Series[],
  { zone, heightPx }: { zone: string; heightPx: number },
): Omit<uPlot.Options, "width" | "height"> {
  const bits = series.filter(({ kind }) => kind === "bit");
  const numbers = series.filter(({ kind }) => kind === "number");
  const lane = laneShare(series, heightPx);
  const floor = lane * bits.length;
  const scaleOf = ({ name, kind, tag }: Series): string =>
    kind === "number" && !tag?.states ? `in ${tag?.unit ?? ""}` : `of ${name}`;
  const units = [...new Set(numbers.map(scaleOf))];
  const scales: uPlot.Scales = {};
  for (const unit of units) {
    const wanted = numbers.filter((one) => scaleOf(one) === unit).flatMap(({ tag }) =>
      tag?.range ?? Object.keys(tag?.states ?? {}).map(Number)
    );
    scales[unit] = { range: (_, min, max) => roomFor([...wanted, min, max].filter((end) => end !== null), floor) };
  }
  for (const [index, bit] of bits.entries()) {
    // OFF and ON stand in the lane's lower half, and its name above them.
    const offAt = lane * (bits.length - 1 - index + 0.12);
    const rise = lane * Math.max(0.42, 0.8 - 20 / (lane * heightPx));
    scales[scaleOf(bit)] = { auto: false, range: [-offAt / rise, (1 - offAt) / rise] };
  }
  const valueAxis = (scale: string, index: number): uPlot.Axis => {
    const own = numbers.filter((one) => scaleOf(one) === scale);
    const { states } = own[0]!.tag ?? {};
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
      label: (!states && scale.slice(3)) || undefined,
      ...states && { splits: Object.keys(states).map(Number) },
      labelSize: 16,
      size: (_, texts) => 12 + 7 * Math.max(2, ...(texts ?? []).map((text) => widthOf(text ?? ""))),
      filter,
      values: (_, ticks) =>
        ticks.map((tick) => tick === null ? null : states?.[tick]?.slice(0, STATE_CHARS) ?? formatValue(tick)),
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
        show: one.kind !== "text",
        stroke: PENS[i]!.colour,
        dash: PENS[i]!.dash,
        fill: one.kind === "bit" ? `${PENS[i]!.colour}40` : undefined,
        fillTo: 0,
        width: 1.5,
        paths: uPlot.paths.stepped!({ align: 1 }),
        points: { show: false },
      })),
    ],
  };
}

/** In digits. A Korean syllable is about two. */
function widthOf(text: string): number {
  return text.replace(/[^ -\xff]/g, "00").length;
}

/** A scale that holds the values above the `floor`, a share of its height. */
function roomFor(values: number[], floor: number): uPlot.Range.MinMax {
  const [low, high] = values.length > 0 ? [Math.min(...values), Math.max(...values)] : [0, 1];
  const margin = (high - low) * 0.06 || Math.abs(high) * 0.05 || 1;
  return [high + margin - (high - low + 2 * margin) / (1 - floor), high + margin];
}
