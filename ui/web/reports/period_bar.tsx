import type { VNode } from "preact";
import type { PeriodKind, Report } from "../../../gateway/control_room/reports/report.ts";
import { place, setParams } from "../core/router.ts";
import { ChoiceButtons } from "../parts/choice_buttons.tsx";
import { unlessFocused } from "../parts/unless_focused.ts";
import { reportTexts } from "./texts.ts";

const DAY_MS = 86_400_000;

/** Chooses the kind of period and the dates. `report` tells what was left to the gateway. */
export function PeriodBar({ report }: { report?: Report }): VNode {
  const t = reportTexts();
  const { params } = place.value;
  const { by = "hour", from = report?.from ?? "", to = report?.to ?? "" } = params;
  const kinds: PeriodKind[] = report?.hasShifts === false ? ["hour", "day"] : ["hour", "shift", "day"];
  const spanMs = Date.parse(to) - Date.parse(from) + DAY_MS;
  const move = (direction: number): void => {
    const moved = (date: string): string => new Date(Date.parse(date) + direction * spanMs).toISOString().slice(0, 10);
    setParams({ from: moved(from), to: moved(to) });
  };
  return (
    <div class="row">
      <ChoiceButtons
        choices={kinds}
        chosen={by}
        textOf={(kind) => t.by[kind]}
        onChoose={(by) => setParams({ by, from: undefined })}
      />
      <DateInput label={t.from} value={from} onChoose={(from) => setParams({ from, to: from > to ? from : to })} />
      <DateInput label={t.to} value={to} onChoose={(to) => setParams({ to, from: from > to ? to : from })} />
      <div class="joined">
        <button type="button" aria-label={t.earlier} disabled={!(spanMs > 0)} onClick={() => move(-1)}>‹</button>
        <button type="button" aria-label={t.later} disabled={!(spanMs > 0 && params.to)} onClick={() => move(1)}>
          ›
        </button>
        <button type="button" onClick={() => setParams({ from: undefined, to: undefined })}>{t.today}</button>
      </div>
    </div>
  );
}

function DateInput({ label, value, onChoose }: { label: string; value: string; onChoose(date: string): void }): VNode {
  // A year that is still being typed is no date yet.
  return (
    <label class="row muted">
      {label}
      <input
        type="date"
        ref={unlessFocused(value)}
        onChange={({ currentTarget: { value } }) => value.startsWith("2") && onChoose(value)}
      />
    </label>
  );
}
