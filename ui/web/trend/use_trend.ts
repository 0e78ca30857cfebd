import { useMemo, useRef } from "preact/hooks";
import type { Reading } from "../../../gateway/core/tags/tag.ts";
import type { TrendView } from "../../server/routes/trend.ts";
import type { TagView } from "../../server/shapes.ts";
import { isLive, useReadings } from "../core/feed.ts";
import { lastHeardMs } from "../core/gateway_time.ts";
import { query } from "../core/router.ts";
import { useAnswer } from "../core/use_answer.ts";
import type { Spell } from "./spells.ts";
import { type Range, type Step, stepOf, type Steps, storedSteps } from "./steps.ts";
import { useSpells } from "./use_spells.ts";

const MAX_LIVE_STEPS = 6000;
/** A live trend asks for its history again this often, and adds what the feed brings in between. */
const REFRESH_MS = 60_000;
const LONG_REFRESH_MS = 8 * REFRESH_MS;
const LONG_SPAN_MS = 2 * 86_400_000;

/** One line of a trend. `tag` is absent until it is loaded, and for a tag that has left the site. */
export interface Series extends Steps {
  name: string;
  tag?: TagView;
  reading?: Reading;
  kind: "number" | "bit" | "state" | "text";
}

export interface Trend {
  series: Series[];
  spells: Spell[];
  /** There are more alarms in the range than are marked. */
  moreSpells: boolean;
  loaded: boolean;
  error?: string;
}

/** The history of some tags over a range, continued by the feed while the range is `live`. */
export function useTrend(names: string[], { range, live }: { range: Range; live: boolean }): Trend {
  const refreshMs = range.toMs - range.fromMs > LONG_SPAN_MS ? LONG_REFRESH_MS : REFRESH_MS;
  const from = new Date(live ? range.fromMs - range.fromMs % refreshMs : range.fromMs).toISOString();
  const to = live ? undefined : new Date(range.toMs).toISOString();
  const { data, error, current } = useAnswer<TrendView>(`/api/trend${query({ tags: names.join(), from, to })}`);
  const stored = useMemo(
    () => new Map(data?.series.map((one) => [one.tag, { tag: one.info, steps: storedSteps(one) }])),
    [data],
  );
  const readings = useReadings(names);
  const heard = useRef(new Map<string, Step[]>());
  heard.current = new Map(names.map((name) => [name, withReading(heard.current.get(name) ?? [], readings.get(name))]));
  const storedToMs = data ? Date.parse(data.to) : 0;
  const series = names.map((name): Series => {
    const { tag, steps = [] } = stored.get(name) ?? {};
    const lastMs = steps.at(-1)?.timeMs ?? 0;
    const since = live ? heard.current.get(name)!.filter(({ timeMs }) => timeMs > lastMs) : [];
    // While another range loads, the last one's end must not be drawn on up to the present.
    const unloaded = !current && heard.current.get(name)![0]?.timeMs! > storedToMs
      ? [{ timeMs: storedToMs, value: null }]
      : [];
    const all = [...steps, ...unloaded, ...since];
    const knownMs = Math.min(lastHeardMs(), live && readings.has(name) ? Infinity : storedToMs);
    return { name, tag, reading: readings.get(name), kind: kindOf(tag, all), steps: all, knownMs };
  });
  return { series, ...useSpells(names, { from, to }), loaded: current, error };
}

function withReading(heard: Step[], reading: Reading | undefined): Step[] {
  const last = heard.at(-1);
  if (!isLive.value) {
    // What happened while the feed was lost is a gap, until the history fills it.
    if (last && last.value !== null) heard.push({ timeMs: lastHeardMs(), value: null });
  } else if (reading) {
    const step = stepOf({ ...reading, time: reading.changed });
    if (last && step.timeMs <= last.timeMs && step.value === last.value) return heard;
    if (heard.push({ ...step, timeMs: Math.max(step.timeMs, last?.timeMs ?? 0) }) > MAX_LIVE_STEPS) heard.shift();
  }
  return heard;
}

function kindOf(tag: TagView | undefined, steps: Step[]): Series["kind"] {
  const type = tag?.type ?? typeof steps.find(({ value }) => value !== null)?.value;
  return type === "bool" || type === "boolean" ? "bit" : type === "string" ? "text" : tag?.states ? "state" : "number";
}
