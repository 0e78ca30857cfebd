import type { AlarmNews } from "../../server/alarm_shapes.ts";
import { call } from "../core/api.ts";
import { alarmCursor, takeAlarmNews } from "./live.ts";
import { unheard } from "./sound.ts";

const EVERY_MS = 1000;

/** A hidden tab gives up its feed, and must still sound. So it asks for alarms, until the returned function is called. */
export function watchWhileHidden(): () => void {
  let running = true;
  let timer: ReturnType<typeof setTimeout> | undefined;
  const ask = async (): Promise<void> => {
    if (!document.hidden) return void (unheard.value = false);
    const since = alarmCursor.peek();
    const { data } = await call<AlarmNews>(`/api/alarms/changes?since=${since}`);
    if (!running) return;
    unheard.value = document.hidden && !data;
    // The feed may have brought newer ones meanwhile.
    if (data && since === alarmCursor.peek()) takeAlarmNews(data);
    // Set after an answer and not by another timer, which a browser would slow to once a minute.
    clearTimeout(timer);
    timer = setTimeout(ask, EVERY_MS);
  };
  document.addEventListener("visibilitychange", ask);
  void ask();
  return () => {
    running = false;
    clearTimeout(timer);
    document.removeEventListener("visibilitychange", ask);
  };
}
