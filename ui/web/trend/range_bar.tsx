import type { VNode } from "preact";
import { nowMs } from "../core/feed.ts";
import { formatDuration, formatSiteTime, parseSiteTime } from "../core/format.ts";
import { canUndo, place, setParams } from "../core/router.ts";
import { ChoiceButtons } from "../parts/choice_buttons.tsx";
import { unlessFocused } from "../parts/unless_focused.ts";
import type { Range } from "./steps.ts";
import { trendTexts } from "./texts.ts";

const HOUR_MS = 3_600_000;
const SPANS_MS = [1 / 12, 1, 8, 24, 7 * 24, 30 * 24, 90 * 24].map((hours) => hours * HOUR_MS);
const UNDOABLE = { undoable: true };
const TICK_MS = 1100;
const MIN_SPAN_MS = 2000;
const MAX_SPAN_MS = 400 * 24 * HOUR_MS;

/** The range in the page's address: `span` in milliseconds, ending at `to` or, without that, moving with the present. */
export function shownRange(): { range: Range; live: boolean } {
  const { span, to } = place.value.params;
  const spanMs = bounded(Number(span) || HOUR_MS);
  const fixedMs = Date.parse(to ?? "");
  const toMs = fixedMs > 0 ? fixedMs : nowMs.value;
  return { range: { fromMs: toMs - spanMs, toMs }, live: !(fixedMs > 0) };
}

/** The nearest range that can be shown: of a sensible length, and not in the future. */
export function allowedRange({ fromMs, toMs }: Range): Range {
  const spanMs = bounded(toMs - fromMs);
  const endMs = Math.round(Math.min((fromMs + toMs + spanMs) / 2, nowMs.value));
  return { fromMs: endMs - spanMs, toMs: endMs };
}

/** Shows a range. One that reaches the present goes on moving with it. */
export function showRange({ fromMs, toMs }: Range): void {
  // The present may have moved on by a tick since the range was made.
  setParams({
    span: bounded(toMs - fromMs),
    to: toMs < nowMs.value - TICK_MS ? new Date(toMs).toISOString() : undefined,
  }, UNDOABLE);
}

/** Chooses the range, with buttons for all that a mouse can do on the chart. */
export function RangeBar(): VNode {
  const t = trendTexts();
  const { range: { fromMs, toMs }, live } = shownRange();
  const spanMs = toMs - fromMs;
  const shift = (byMs: number): void => showRange({ fromMs: fromMs + byMs, toMs: toMs + byMs });
  const zoom = (factor: number): void => {
    const endMs = live ? toMs : toMs + spanMs * (factor - 1) / 2;
    showRange({ fromMs: endMs - spanMs * factor, toMs: endMs });
  };
  const jump = (input: HTMLInputElement): void => {
    const startMs = parseSiteTime(input.value);
    // A year that is still being typed is no date yet.
    if (startMs > 0) shift(startMs - fromMs);
  };
  return (
    <div class="row ranges">
      <ChoiceButtons
        choices={SPANS_MS}
        chosen={spanMs}
        textOf={formatDuration}
        onChoose={(span) => setParams({ span }, UNDOABLE)}
      />
      <div class="joined">
        <button type="button" disabled={!canUndo()} onClick={() => history.back()}>{t.back}</button>
        <button type="button" aria-label={t.earlier} title={t.earlier} onClick={() => shift(-spanMs / 2)}>‹</button>
        <button type="button" aria-label={t.zoomOut} title={t.zoomOut} onClick={() => zoom(2)}>−</button>
        <button type="button" aria-label={t.zoomIn} title={t.zoomIn} onClick={() => zoom(0.5)}>+</button>
        <button type="button" aria-label={t.later} title={t.later} disabled={live} onClick={() => shift(spanMs / 2)}>
          ›
        </button>
        <button type="button" aria-pressed={live} onClick={() => setParams({ to: undefined }, UNDOABLE)}>
          {t.live}
        </button>
      </div>
      <StartInput label={t.start} value={formatSiteTime(fromMs)} onChange={jump} />
    </div>
  );
}

/** The page redraws every second, which must not undo what is being typed. */
function StartInput(props: { label: string; value: string; onChange(input: HTMLInputElement): void }): VNode {
  return (
    <label class="row muted">
      {props.label}
      <input
        type="datetime-local"
        ref={unlessFocused(props.value)}
        onChange={(event) => props.onChange(event.currentTarget)}
      />
    </label>
  );
}

function bounded(spanMs: number): number {
  return Math.round(Math.min(Math.max(spanMs, MIN_SPAN_MS), MAX_SPAN_MS));
}
