import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Report } from "../../../gateway/control_room/reports/report.ts";
import { said } from "../core/said.ts";
import { ChoiceButtons } from "../parts/choice_buttons.tsx";
import { Pen, PenNumber, PENS } from "../trend/pens.tsx";
import { periodLabel, roundTicks } from "./report_layout.ts";
import { reportTexts } from "./texts.ts";

const PLOT = { left: 64, top: 10, width: 880, height: 170 };
/** More points are drawn as lines. */
const MAX_BARS = 200;
const MAX_LABELS = 16;
const CHARTED = { total: "total", summary: "mean", readings: "last" } as const;

/** Totals as bars, and other figures as lines: those of one unit at a time. It is drawn so that it prints. */
export function ReportChart({ report }: { report: Report }): VNode | null {
  const t = reportTexts();
  const [wanted, choose] = useState<string>();
  const all = report.columns.map((column, index) => ({ ...column, index, key: CHARTED[column.kind] })).sort((a, b) =>
    Number(b.kind === "total") - Number(a.kind === "total")
  );
  const groups = Map.groupBy(all, ({ key, unit }) => `${t.figures[key]}${unit ? ` (${unit})` : ""}`);
  const chosen = groups.has(wanted!) ? wanted! : [...groups.keys()][0]!;
  const columns = groups.get(chosen)!.slice(0, PENS.length);
  const { rows } = report;
  const series = columns.map(({ index, key }) => rows.map(({ cells }) => cells[index]![key] ?? null));
  const values = series.flat().filter((value) => value !== null);
  if (rows.length < 2) return null;
  const asBars = columns[0]!.key === "total" && series.length * rows.length <= MAX_BARS;
  const ticks = roundTicks(columns[0]!.key === "total" ? [0, ...values] : values);
  const yOf = (value: number): number => PLOT.top + PLOT.height * (ticks.at(-1)! - value) / (ticks.at(-1)! - ticks[0]!);
  const step = PLOT.width / rows.length;
  const xOf = (row: number): number => PLOT.left + step * (row + 0.5);
  const barWidth = Math.min(40, 0.8 * step / series.length);
  const pathOf = (points: (number | null)[], pen: number): string =>
    points.map((value, row) => {
      if (value === null) return "";
      if (asBars) {
        return `M${xOf(row) + barWidth * (pen - series.length / 2)} ${yOf(0)}V${yOf(value)}h${barWidth}V${yOf(0)}z`;
      }
      return `${(points[row - 1] ?? null) === null ? `M${xOf(row) - 2} ${yOf(value)}` : ""}L${xOf(row)} ${yOf(value)}`;
    }).join("");
  const every = Math.ceil(
    rows.length / (report.by === "hour" || report.by === "shift" ? MAX_LABELS * 0.75 : MAX_LABELS),
  );
  return (
    <figure class="report-chart">
      <div class="row small">
        <ChoiceButtons choices={[...groups.keys()]} chosen={chosen} textOf={String} onChoose={choose} />
        {columns.map((column, pen) => (
          <span key={column.tag}>
            {asBars ? <PenNumber index={pen} /> : <Pen index={pen} />} {said(column, "description") ?? column.tag}
          </span>
        ))}
      </div>
      <svg viewBox="0 0 960 204" role="img" aria-label={chosen}>
        {ticks.map((tick) => (
          <g key={tick} transform={`translate(${PLOT.left} ${yOf(tick)})`}>
            <path class="rule" d={`M0 0H${PLOT.width}`} />
            <text x={-6} y={4} text-anchor="end">{tick.toLocaleString("en-US", { maximumSignificantDigits: 12 })}</text>
          </g>
        ))}
        {rows.map((row, at) =>
          at % every === 0 && (
            <text key={at} x={xOf(at)} y={198} text-anchor="middle">{periodLabel(row, report).short}</text>
          )
        )}
        {series.map((points, pen) => {
          const { colour, dash } = PENS[pen]!;
          const paint = asBars
            ? { fill: colour }
            : { fill: "none", stroke: colour, "stroke-width": 2, "stroke-dasharray": dash?.join() };
          return <path key={pen} d={pathOf(points, pen)} {...paint} />;
        })}
      </svg>
    </figure>
  );
}
