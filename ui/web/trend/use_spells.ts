import { useEffect, useState } from "preact/hooks";
import type { AlarmEntry } from "../../server/alarm_shapes.ts";
import { alarmsOf } from "../alarms/live.ts";
import { call } from "../core/api.ts";
import { isLive } from "../core/feed.ts";
import { query } from "../core/router.ts";
import { type Spell, SPELL_EVENTS, spellsOf } from "./spells.ts";

const MAX_ENTRIES = 400;
const PAUSE_MS = 100;

/** When some tags were in alarm: from the alarm history, and from the live list. */
export function useSpells(
  names: string[],
  { from, to }: { from: string; to?: string },
): { spells: Spell[]; moreSpells: boolean } {
  const [pages, setPages] = useState<AlarmEntry[][]>([]);
  const current = alarmsOf(names);
  useEffect(() => {
    let wanted = true;
    const ask = async (params: Record<string, string | number | undefined>): Promise<AlarmEntry[]> =>
      (await call<AlarmEntry[]>(`/api/alarms/history${query({ event: SPELL_EVENTS, ...params })}`)).data ?? [];
    const timer = setTimeout(async () => {
      const pages: AlarmEntry[][] = [];
      for (const source of names) {
        if (!wanted) return;
        const within = await ask({ source, from, to, limit: MAX_ENTRIES });
        // An alarm that was active all through the range has no entry in it.
        const before = within.length < MAX_ENTRIES ? await ask({ source, to: from, limit: 12 }) : [];
        pages.push([...within, ...before].reverse());
      }
      if (wanted) setPages(pages);
    }, PAUSE_MS);
    return () => {
      wanted = false;
      clearTimeout(timer);
    };
  }, [names.join(), from, to, isLive.value, current.map(({ id, time, active }) => id + time + active).join()]);
  const entries = pages.flat().filter(({ source }) => names.includes(source));
  return { spells: spellsOf(entries, current), moreSpells: pages.some(({ length }) => length >= MAX_ENTRIES) };
}
