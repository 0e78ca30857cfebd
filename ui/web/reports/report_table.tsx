import type { VNode } from "preact";
import type { Report, ReportCell, ReportRow } from "../../../gateway/control_room/reports/report.ts";
import { said } from "../core/said.ts";
import { Mark, Shape } from "../parts/marks.tsx";
import type { Target } from "./correct_dialog.tsx";
import { FIGURES, formatShare, periodLabel, placesFor } from "./report_layout.ts";
import { reportTexts } from "./texts.ts";

/** Some of a report's columns, with a row for each period and one for them all. */
export function ReportTable(
  { report, indexes, onCorrect }: { report: Report; indexes: number[]; onCorrect?(target: Target): void },
): VNode {
  const t = reportTexts();
  const columns = indexes.map((index) => {
    const column = report.columns[index]!;
    const figures = FIGURES[column.kind];
    const places = column.decimals ??
      placesFor(report.rows.flatMap(({ cells }) => figures.flatMap((key) => cells[index]![key] ?? [])));
    const format = new Intl.NumberFormat("en-US", { minimumFractionDigits: places, maximumFractionDigits: places });
    return { ...column, description: said(column, "description"), index, figures, format };
  });
  const cellsOf = (row: ReportRow): VNode[] =>
    columns.flatMap(({ index, figures, format, states, ...column }) => {
      const cell = row.cells[index]!;
      const values = figures.map((key) => {
        const value = cell[key] ?? null;
        const state = cell.min === cell.max || key !== "mean" ? states?.[value ?? NaN] : undefined;
        const mark = cell.corrected ? "* " : cell.state === "estimated" ? "≈ " : "";
        const text = value === null ? "—" : state ?? `${mark}${format.format(value)}`;
        const period = (): Target["period"] => ({
          by: report.by,
          at: row.from,
          label: periodLabel(row, report).full,
          text,
        });
        return (
          <td key={`${index}${key}`} class="number">
            {onCorrect && key === "total" && row !== report.all
              ? <button type="button" onClick={() => onCorrect({ ...column, period: period() })}>{text}</button>
              : text}
          </td>
        );
      });
      return [...values, <Share key={index} cell={cell} />];
    });
  return (
    <table class="report">
      <thead>
        <tr>
          <th rowSpan={2}>{t.by[report.by]}</th>
          {columns.map(({ tag, kind, unit, description, figures }) => (
            <th key={tag} colSpan={figures.length + 1} class="subject">
              {`${description ?? tag}${unit ? ` (${unit})` : ""}`}
              {description && <p>{tag}</p>}
              {onCorrect && kind === "total" && (
                <p>
                  <button
                    type="button"
                    onClick={() => onCorrect({ tag, unit })}
                  >
                    {t.preset}
                  </button>
                </p>
              )}
            </th>
          ))}
        </tr>
        <tr>
          {columns.flatMap(({ tag, figures }) => [
            ...figures.map((key) => <th key={`${tag} ${key}`} class="number">{t.figures[key]}</th>),
            <th key={tag} class="number share">{t.good}</th>,
          ])}
        </tr>
      </thead>
      <tbody>
        {report.rows.map((row) => (
          <tr key={row.from}>
            <td>
              {periodLabel(row, report).full}
              {row.open && <span class="muted small">{` ${t.soFar}`}</span>}
            </td>
            {cellsOf(row)}
          </tr>
        ))}
        <tr class="all">
          <td>{t.all}</td>
          {cellsOf(report.all!)}
        </tr>
      </tbody>
    </table>
  );
}

/** Explains the marks that the report has. */
export function Legend({ report }: { report: Report }): VNode {
  const t = reportTexts();
  const states = new Set(report.rows.flatMap(({ cells }) => cells.map(({ state }) => state)));
  return (
    <div class="muted small legend">
      {states.has("incomplete") && (
        <p>
          <Shape level="warning" /> {`${t.incomplete}: ${t.incompleteHint}`}
        </p>
      )}
      {report.all?.cells.some(({ corrected }) => corrected) && <p>{`* ${t.correctedHint}`}</p>}
      {states.has("estimated") && <p>{`≈ ${t.estimatedHint}`}</p>}
    </div>
  );
}

function Share({ cell: { good, state } }: { cell: ReportCell }): VNode {
  const { incomplete } = reportTexts();
  if (state !== "incomplete") return <td class="number share muted">{formatShare(good)}</td>;
  return (
    <td class="number share" title={incomplete}>
      <Mark level="warning">{good < 1 ? formatShare(good) : incomplete}</Mark>
    </td>
  );
}
