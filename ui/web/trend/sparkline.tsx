import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import type { Reading } from "../../../gateway/core/tags/tag.ts";
import type { HistoryView, TagView } from "../../server/shapes.ts";
import { isLive, nowMs } from "../core/feed.ts";
import { lastHeardMs } from "../core/gateway_time.ts";
import { query } from "../core/router.ts";
import { useAnswer } from "../core/use_answer.ts";
import { sparkPath, stepOf, storedSteps } from "./steps.ts";
import { trendTexts } from "./texts.ts";

const SPAN_MS = 15 * 60_000;
const REFRESH_MS = 60_000;
const POINTS = 240;
const BOX = { width: 60, height: 20 };

type Props = { tag: TagView; reading: Reading };

/** A tag's last quarter of an hour, small enough to stand beside its value. */
export function Sparkline({ tag, reading }: Props): VNode | null {
  if (tag.type === "string" || tag.history === false) return null;
  return (
    <svg class="sparkline" viewBox={`0 0 ${BOX.width} ${BOX.height}`} preserveAspectRatio="none" aria-hidden="true">
      <title>{trendTexts().sparkline}</title>
      {isLive.value && <SparkPath tag={tag} reading={reading} {...BOX} />}
    </svg>
  );
}

/** The line alone. It fills its box, unless a `span` is given. */
export function SparkPath(
  { tag, reading, ...box }: Props & { width: number; height: number; span?: [number, number] },
): VNode {
  const toMs = isLive.value ? nowMs.value : lastHeardMs();
  const from = new Date(toMs - toMs % REFRESH_MS - SPAN_MS).toISOString();
  const url = `/api/history${query({ tag: tag.name, from, points: POINTS })}`;
  const { data } = useAnswer<HistoryView>(url, { background: true });
  const path = useMemo(() => {
    const steps = [...storedSteps(data), stepOf({ ...reading, time: reading.changed })];
    return data && sparkPath({ steps, knownMs: toMs }, { range: { fromMs: toMs - SPAN_MS, toMs }, ...box });
  }, [data, toMs, JSON.stringify(box)]);
  return <path class="spark" d={path} />;
}
