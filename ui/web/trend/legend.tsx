import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { Value } from "../../../gateway/core/tags/tag.ts";
import type { TrendView } from "../../server/routes/trend.ts";
import type { TagView } from "../../server/shapes.ts";
import { AlarmSign, PrioritySign } from "../alarms/priority_mark.tsx";
import { call, may } from "../core/api.ts";
import { isLive } from "../core/feed.ts";
import { formatExactTime, formatTagValue } from "../core/format.ts";
import { link, query } from "../core/router.ts";
import { said } from "../core/said.ts";
import { Mark } from "../parts/marks.tsx";
import { QualityMark, ValueText } from "../parts/reading.tsx";
import { tagTexts } from "../tags/texts.ts";
import { WriteDialog } from "../tags/write_dialog.tsx";
import { Pen } from "./pens.tsx";
import { type Range, stepsWithin, storedSteps, valueAt } from "./steps.ts";
import { trendTexts } from "./texts.ts";
import type { Series, Trend } from "./use_trend.ts";

const REST_MS = 120;

interface Props {
  trend: Trend;
  range: Range;
  cursorMs?: number;
  /** The tag whose line is brought out. */
  emphasis?: string;
  onEmphasis(name?: string): void;
  onRemove(name: string): void;
}

/** Each tag's pen, its value at the cursor, its extremes in the range, and its value now. */
export function Legend(
  { trend: { series, spells, loaded }, range, cursorMs, emphasis, onEmphasis, onRemove }: Props,
): VNode {
  const t = trendTexts();
  const [writing, setWriting] = useState<TagView>();
  const exact = useExact(series.map(({ name }) => name), cursorMs);
  const atCursor = (one: Series): string => {
    if (cursorMs === undefined) return "";
    const stored = exact?.series.find(({ tag }) => tag === one.name);
    const step = one.tag?.history === false || cursorMs > one.knownMs ? undefined : storedSteps(stored).at(-1);
    const value = step ? step.value : valueAt(one, cursorMs);
    return `${step || value === null ? "" : "≈ "}${textOf(value, one)}`;
  };
  return (
    <div class="panel flush">
      <table class="legend">
        <thead>
          <tr>
            <th>{t.tag}</th>
            <th class="number at-cursor">{cursorMs === undefined ? t.cursor : formatExactTime(cursorMs)}</th>
            <th class="number">{t.min}</th>
            <th class="number">{t.max}</th>
            <th class="number">{t.now}</th>
            <th aria-label={t.actions} />
          </tr>
        </thead>
        <tbody>
          {series.map((one, i) => {
            const { name, tag, reading } = one;
            const spell = spells.find(({ alarm, fromMs, toMs }) =>
              alarm.source === name && fromMs <= cursorMs! && cursorMs! <= toMs
            );
            return (
              <tr key={name} data-tag={name}>
                <td>
                  <div class="named">
                    <button
                      type="button"
                      class="pen-button"
                      aria-label={t.emphasise(name)}
                      aria-pressed={emphasis === name}
                      onClick={() => onEmphasis(emphasis === name ? undefined : name)}
                    >
                      <Pen index={i} />
                    </button>
                    {tag?.address
                      ? <a href={link("device", { name: tag.device })} title={`${tag.address} ${tag.type}`}>{name}</a>
                      : <span>{name}</span>}
                    {spell
                      ? (
                        <span class="about small">
                          <PrioritySign priority={spell.alarm.priority} /> {said(spell.alarm, "message")}
                        </span>
                      )
                      : <span class="about muted small">{said(tag, "description")}</span>}
                  </div>
                </td>
                <td class="number at-cursor">{atCursor(one)}</td>
                {extremes(one, range).map((text, i) => <td key={i} class="number muted">{text}</td>)}
                <td class="number now" title={said(reading, "reason")}>
                  <AlarmSign sources={[name]} />
                  {tag && reading && <ValueText tag={tag} reading={reading} />}{" "}
                  {reading && (reading.quality !== "good" || !isLive.value) && <QualityMark reading={reading} />}
                  {loaded && !tag && !reading && <Mark level="warning">{t.gone}</Mark>}
                </td>
                <td class="number buttons">
                  {tag?.writable && may("operator") && (
                    <button
                      type="button"
                      disabled={!isLive.value}
                      onClick={() => setWriting(tag)}
                    >
                      {tagTexts().write}
                    </button>
                  )}
                  <button
                    type="button"
                    aria-label={t.remove(name)}
                    title={t.remove(name)}
                    onClick={() => onRemove(name)}
                  >
                    ×
                  </button>
                </td>
              </tr>
            );
          })}
        </tbody>
      </table>
      {writing && <WriteDialog tag={writing} onClose={() => setWriting(undefined)} />}
    </div>
  );
}

/** A long range is drawn from thinned samples, so a cursor at rest asks what was stored for its very moment. */
function useExact(names: string[], timeMs: number | undefined): TrendView | undefined {
  const [last, setLast] = useState<{ url: string; data?: TrendView }>();
  const from = timeMs && new Date(timeMs + 1).toISOString();
  const url = from ? `/api/trend${query({ tags: names.join(), from, to: from })}` : "";
  useEffect(() => {
    if (!url) return;
    const timer = setTimeout(async () => setLast({ url, data: (await call<TrendView>(url)).data }), REST_MS);
    return () => clearTimeout(timer);
  }, [url]);
  return last?.url === url ? last.data : undefined;
}

function extremes(one: Series, range: Range): string[] {
  const values = stepsWithin(one, range).map(({ value }) => value).filter((value) => typeof value === "number");
  return [Math.min, Math.max].map((pick) => values.length > 0 ? textOf(pick(...values), one) : "");
}

function textOf(value: Value | null, { tag }: Series): string {
  return `${formatTagValue(value, tag)} ${value === null ? "" : tag?.unit ?? ""}`.trim();
}
