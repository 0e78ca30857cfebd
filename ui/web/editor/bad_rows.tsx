import type { VNode } from "preact";
import type { Sheet, Verdict } from "../../../gateway/engineering/editing/draft.ts";
import type { SiteProblem } from "../../../gateway/formats/config/problems.ts";
import { toggled } from "../core/toggled.ts";
import { Problems } from "./changes.tsx";
import type { Columns } from "./column_table.tsx";
import { importTexts } from "./import_texts.ts";
import { editorTexts } from "./texts.ts";

/** What the user has put right in a sheet, without changing its file. */
export type Corrections = Required<Pick<Sheet, "mends" | "skip" | "skip_bad">>;

export const NO_CORRECTIONS: Corrections = { mends: [], skip: [], skip_bad: false };

interface Props {
  /** The file's name. */
  file: string;
  verdict: Partial<Verdict>;
  place(problem: SiteProblem): string;
  columns: Columns;
  corrections: Corrections;
  onChange(corrections: Corrections): void;
}

/** The mistakes of the last check. Each bad row can be mended or skipped. */
export function BadRows(
  { file, verdict: { problems = [], badRows = [] }, place, columns, corrections, onChange }: Props,
): VNode {
  const [t, words] = [importTexts(), editorTexts()];
  const { mends, skip, skip_bad: skipsAll } = corrections;
  const lines = badRows.map(({ line }) => line);
  const others = problems.filter((problem) => problem.file !== file || !lines.includes(problem.line));
  const toggle = (line: number): void => onChange({ ...corrections, skip: toggled(skip, line) });
  const cell = ({ line, cells }: typeof badRows[number], index: number): VNode => {
    const column = index + 1;
    const own = mends.find((mend) => mend.line === line && mend.column === column);
    return (
      <label key={index} class="field">
        {columns[index]!.title || t.untitled(column)}
        <input
          value={own?.text ?? cells[index] ?? ""}
          disabled={skip.includes(line)}
          spellcheck={false}
          onInput={({ currentTarget: { value: text } }) =>
            onChange({ ...corrections, mends: [...mends.filter((mend) => mend !== own), { line, column, text }] })}
        />
      </label>
    );
  };
  return (
    <>
      <Problems problems={others} place={place} />
      {(badRows.length > 0 || skipsAll) && (
        <div class="row">
          <p class="grow muted">{badRows.length > 0 && t.mendHint}</p>
          <label class="tick">
            <input
              type="checkbox"
              checked={skipsAll}
              onChange={() => onChange({ ...corrections, skip_bad: !skipsAll })}
            />
            {t.skipBad}
          </label>
        </div>
      )}
      {badRows.length > 0 && (
        <div class="bad-rows stack">
          {badRows.map((row) => (
            <fieldset key={row.line} class="stack" data-line={row.line}>
              <legend>{words.row(row.line)}</legend>
              <Problems problems={problems.filter((problem) => problem.file === file && problem.line === row.line)} />
              <div class="cells">{columns.map(({ column }, index) => column && cell(row, index))}</div>
              <label class="tick">
                <input type="checkbox" checked={skip.includes(row.line)} onChange={() => toggle(row.line)} />
                {t.skipRow}
              </label>
            </fieldset>
          ))}
        </div>
      )}
      {mends.length + skip.length > 0 && (
        <div class="row">
          <p class="grow">{t.corrected(new Set(mends.map(({ line }) => line)).size, skip.length)}</p>
          <button type="button" onClick={() => onChange(NO_CORRECTIONS)}>{t.undo}</button>
        </div>
      )}
    </>
  );
}
