import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { isLive } from "../core/feed.ts";
import { formatExactTime, formatTime, formatValue } from "../core/format.ts";
import { link, place, query, replace } from "../core/router.ts";
import { said } from "../core/said.ts";
import { timeZone } from "../core/site.ts";
import { Empty, Failure } from "../parts/layout.tsx";
import { Notice } from "../parts/marks.tsx";
import { QUALITY_LEVELS } from "../parts/reading.tsx";
import { useHeightLeft } from "../parts/use_height_left.ts";
import { Legend } from "./legend.tsx";
import { PenSets } from "./pen_sets.tsx";
import { PENS } from "./pens.tsx";
import { hasLane } from "./plot_options.ts";
import { allowedRange, RangeBar, shownRange, showRange } from "./range_bar.tsx";
import { panned, type Range, type Step, stepsWithin } from "./steps.ts";
import { TagPicker } from "./tag_picker.tsx";
import { trendTexts } from "./texts.ts";
import { TrendChart } from "./trend_chart.tsx";
import { useTrend } from "./use_trend.ts";

const SHOWN_TEXTS = 200;
/** A gesture moves the chart at once, and the address and the history when it pauses. */
const PAUSE_MS = 200;
const ROW_PX = 37;
const LEAST_CHART_PX = 280;
/** The legend's head, the hint and the gaps. */
const UNDER_CHART_PX = 104;

/** The tag in the path, and those in `tags`. */
export function TrendPage({ name }: { name: string }): VNode {
  const t = trendTexts();
  const { params } = place.value;
  const names = [...new Set([name, ...params.tags?.split(",") ?? []].filter((name) => name))].slice(0, PENS.length);
  const show = (names: string[], pick = params.pick): void =>
    replace(link("trend", { ...params, tags: names.join(), pick }));
  const choose = (
    <span class="row choose-pens">
      <PenSets names={names} />
      <button type="button" onClick={() => show(names, "1")}>{t.choose}</button>
    </span>
  );
  return (
    <>
      {names.length > 0 ? <Trend names={names} choose={choose} onNames={show} /> : (
        <Empty title={t.none}>
          {t.noneHint}
          <span class="next-step">{choose}</span>
        </Empty>
      )}
      {params.pick && <TagPicker names={names} onNames={show} onClose={() => show(names, "")} />}
    </>
  );
}

function Trend({ names, choose, onNames }: { names: string[]; choose: VNode; onNames(names: string[]): void }): VNode {
  const t = trendTexts();
  const settled = shownRange();
  const trend = useTrend(names, settled);
  const { series, spells, loaded } = trend;
  const [moving, setMoving] = useState<Range>();
  const [pointedMs, setPointedMs] = useState<number>();
  const [emphasised, setEmphasis] = useState<string>();
  const emphasis = names.find((name) => name === emphasised);
  const [box, leftPx] = useHeightLeft();
  useEffect(() => {
    if (!moving) return;
    const timer = setTimeout(() => (showRange(moving), setMoving(undefined)), PAUSE_MS);
    return () => clearTimeout(timer);
  }, [moving]);
  const range = moving ?? settled.range;
  const [from, to] = [range.fromMs, range.toMs].map((timeMs) => new Date(timeMs).toISOString());
  const cursorMs = pointedMs && pointedMs >= range.fromMs && pointedMs <= range.toMs ? pointedMs : undefined;
  const steering = {
    live: settled.live,
    onRange: (range: Range) => setMoving(allowedRange(range)),
    cursor: cursorMs && (cursorMs - range.fromMs) / (range.toMs - range.fromMs),
    onCursor: (share?: number) =>
      setPointedMs(share === undefined ? undefined : Math.round(panned(range, share).fromMs)),
  };
  const doubted = series.find(({ reading }) => reading?.reason)?.reading;
  const isBlank = loaded && series.every((one) => stepsWithin(one, range).every(({ value }) => value === null));
  const heightPx = Math.max(
    LEAST_CHART_PX + ROW_PX * series.filter(hasLane).length,
    leftPx - UNDER_CHART_PX - ROW_PX * names.length,
  );
  return (
    <>
      <RangeBar />
      <div class="row trend-head">
        <span class="grow" data-range>
          {formatTime(range.fromMs)} – {formatTime(range.toMs)} <span class="muted">{timeZone.value}</span>{" "}
          <span class="muted small loading" role="status" hidden={loaded || !isLive.value}>{t.loading}</span>
        </span>
        {choose}
        <a class="button" download href={`/api/trend${query({ tags: names.join(), from, to, format: "csv" })}`}>CSV</a>
      </div>
      {doubted && (
        <Notice level={QUALITY_LEVELS[doubted.quality]}>
          {isLive.value && `${doubted.name}: ${said(doubted, "reason")}`}
        </Notice>
      )}
      <Failure error={trend.error} />
      <Notice level="normal">
        {series.filter(({ tag }) => tag?.history === false).map(({ name }) => t.noHistory(name)).join("\n")}
      </Notice>
      <Notice level="normal">{trend.moreSpells && t.moreAlarms}</Notice>
      <div ref={box} class="panel chart-panel" hidden={series.every(({ kind }) => kind === "text")}>
        <TrendChart
          series={series}
          spells={spells}
          range={range}
          heightPx={heightPx}
          emphasis={emphasis}
          steering={steering}
        />
        {isBlank && <p class="blank muted">{t.nothing}</p>}
      </div>
      <Legend
        trend={trend}
        range={range}
        cursorMs={cursorMs}
        emphasis={emphasis}
        onEmphasis={setEmphasis}
        onRemove={(name) => onNames(names.filter((other) => other !== name))}
      />
      <p id="trend-hint" class="muted small">{t.hint}</p>
      {series.filter(({ kind }) => kind === "text").map((one) => (
        <Texts key={one.name} name={one.name} steps={stepsWithin(one, range)} />
      ))}
    </>
  );
}

/** A text has no curve, so its changes are listed, newest first. */
function Texts({ name, steps }: { name: string; steps: Step[] }): VNode {
  return (
    <div class="panel flush">
      <table>
        <thead>
          <tr>
            <th>{trendTexts().time}</th>
            <th>{name}</th>
          </tr>
        </thead>
        <tbody>
          {steps.slice(-SHOWN_TEXTS).reverse().map(({ timeMs, value }, i) => (
            <tr key={i}>
              <td>{formatExactTime(timeMs)}</td>
              <td>{formatValue(value)}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
