import type { VNode } from "preact";
import type { Report, ReportPeriod } from "../../../gateway/control_room/reports/report.ts";
import { formatTime } from "../core/format.ts";
import { gatewayTimeMs } from "../core/gateway_time.ts";
import { place, setParams } from "../core/router.ts";
import { ChoiceButtons } from "../parts/choice_buttons.tsx";
import { unlessFocused } from "../parts/unless_focused.ts";
import { DAY_MS, dayOf, movedDates } from "./dates.ts";
import { reportTexts } from "./texts.ts";

/** Chooses the kind of period and the dates. `report` tells what was left to the gateway. */
export function PeriodBar({ report }: { report?: Report }): VNode {
  const t = reportTexts();
  const { params } = place.value;
  const { by = "hour", from = report?.from ?? "", to = report?.to ?? "" } = params;
  const kinds = (Object.keys(t.by) as ReportPeriod[]).filter((kind) => kind !== "shift" || report?.hasShifts !== false);
  const spanMs = Date.parse(to) - Date.parse(from) + DAY_MS;
  const move = (direction: number): void => setParams(movedDates({ from, to }, direction));
  const lastMonth = (): void => {
    const to = dayOf(Date.parse(formatTime(gatewayTimeMs()).slice(0, 7)) - DAY_MS);
    setParams({ by: by === "hour" || by === "month" ? "day" : by, from: `${to.slice(0, 7)}-01`, to });
  };
  return (
    <div class="row period-bar">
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
        <button type="button" onClick={lastMonth}>{t.lastMonth}</button>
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
