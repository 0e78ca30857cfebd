import type { VNode } from "preact";
import { type Bench, copy, paste } from "./bench.ts";
import { drawingTexts } from "./texts.ts";

export const USUAL_GRID = 10;
const GRIDS = { coarse: 20, fine: USUAL_GRID, none: 1 } as const;

/** A button for each of the keys, since a touch panel has none. */
export function Toolbar({ bench, onGrid }: { bench: Bench; onGrid(grid: number): void }): VNode {
  const t = drawingTexts();
  const { undo, redo, ids, grid } = bench;
  return (
    <div class="row">
      <div class="joined">
        <button type="button" disabled={!undo} onClick={undo}>{t.undo}</button>
        <button type="button" disabled={!redo} onClick={redo}>{t.redo}</button>
      </div>
      <div class="joined grow">
        <button type="button" disabled={ids.length === 0} onClick={() => copy(bench)}>{t.copy}</button>
        <button type="button" onClick={() => paste(bench)}>{t.paste}</button>
      </div>
      <select aria-label={t.grid} value={grid} onChange={(event) => onGrid(Number(event.currentTarget.value))}>
        {Object.entries(GRIDS).map(([name, units]) => (
          <option key={name} value={units}>{t.grids[name as keyof typeof GRIDS]}</option>
        ))}
      </select>
    </div>
  );
}
