/** The tab's one feed of values. It carries only the tags that mounted components ask for. */
import { batch, computed, signal } from "@preact/signals";
import { useEffect } from "preact/hooks";
import type { Reading } from "../../../gateway/core/tags/tag.ts";
import type { Batch } from "../../server/shapes.ts";
import { alarmCursor, takeAlarmNews } from "../alarms/live.ts";
import { followEvents, SILENCE_MS } from "./events.ts";
import { gatewayTimeMs, hearTime, lastHeardMs } from "./gateway_time.ts";

export const feedState = signal<"connecting" | "live" | "lost">("connecting");
/** While this is false, nothing may be shown as good. */
export const isLive = computed(() => feedState.value === "live");
/** The site's revision. */
export const revision = signal<number | undefined>(undefined);
/** The gateway's time, once a second. The panel's own clock may be wrong. */
export const nowMs = signal(Date.now());

const readings = signal<ReadonlyMap<string, Reading>>(new Map());
const wanted = new Set<readonly string[]>();
let running = false;
let open: { chosen: string; stop(): void } | undefined;
let planned: ReturnType<typeof setTimeout> | undefined;

/** Runs the feed until the returned function is called. */
export function startFeed(): () => void {
  running = true;
  const ticker = setInterval(tick, 1000);
  document.addEventListener("visibilitychange", connect);
  connect();
  return () => {
    running = false;
    clearInterval(ticker);
    document.removeEventListener("visibilitychange", connect);
    connect();
  };
}

/** Follows tags while the component is mounted. A tag is absent until its first reading arrives. */
export function useReadings(names: readonly string[]): ReadonlyMap<string, Reading> {
  useEffect(() => {
    wanted.add(names);
    plan();
    return () => {
      wanted.delete(names);
      plan();
    };
  }, [names.join()]);
  return readings.value;
}

function tick(): void {
  nowMs.value = gatewayTimeMs();
  // Each change of page asks afresh and waits afresh, which must not keep a silent feed live.
  if (isLive.value && nowMs.value - lastHeardMs() > SILENCE_MS) feedState.value = "lost";
}

/** Components mount in bursts; one new start serves them all. */
function plan(): void {
  clearTimeout(planned);
  planned = setTimeout(connect, 30);
}

function connect(): void {
  const names = new Set([...wanted].flat().sort());
  // Nobody sees the values of a hidden tab.
  const chosen = running && !document.hidden ? [...names].join() : undefined;
  if (chosen === open?.chosen) return;
  open?.stop();
  readings.value = new Map([...readings.value].filter(([name]) => names.has(name)));
  if (chosen === undefined) feedState.value = "connecting";
  const onLost = (): void => void (feedState.value = "lost");
  const first = (): object => ({ tags: [...names], alarms: alarmCursor.peek() });
  open = chosen === undefined ? undefined : { chosen, stop: followEvents("/api/stream", { first, onEvent, onLost }) };
}

function onEvent(event: Batch): void {
  hearTime(event.time);
  const next = new Map(readings.value);
  for (const [name, time] of Object.entries(event.confirmed ?? {})) {
    if (next.has(name)) next.set(name, { ...next.get(name)!, time });
  }
  for (const reading of event.tags) next.set(reading.name, reading);
  batch(() => {
    if (!isLive.value) nowMs.value = lastHeardMs();
    readings.value = next;
    if (event.alarms) takeAlarmNews(event.alarms);
    revision.value = event.revision;
    feedState.value = "live";
  });
}
