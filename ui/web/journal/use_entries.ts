import { useEffect, useState } from "preact/hooks";
import type { TimelineEntry } from "../../server/shapes.ts";
import { call } from "../core/api.ts";
import { isLive } from "../core/feed.ts";
import { type Params, query } from "../core/router.ts";

const PAGE_ENTRIES = 50;
const EVERY_MS = 1500;

interface Entries {
  /** Newest first. Nothing until the first answer. */
  entries?: TimelineEntry[];
  /** The `before` of the next page, if there is one. */
  older?: string;
  error?: string;
}

/** One page of a list. The first stays live whatever its filters, since only what is new is searched again. */
export function useEntries(path: string, filters: Params): Entries {
  const [found, setFound] = useState<{ entries?: TimelineEntry[]; error?: string }>({});
  useEffect(() => {
    const end = new AbortController();
    let timer: ReturnType<typeof setTimeout> | undefined;
    const ask = async (known: TimelineEntry[], after?: string): Promise<void> => {
      // One more than is shown tells whether there are older ones.
      const url = path + query({ ...filters, after, limit: PAGE_ENTRIES + 1 });
      const { data, headers, error, status } = await call<TimelineEntry[]>(url, { signal: end.signal });
      if (end.signal.aborted) return;
      const entries = [...new Map([...data ?? [], ...known].map((entry) => [entry.id, entry])).values()]
        .sort((a, b) => parseInt(b.id) - parseInt(a.id) || (a.id < b.id ? 1 : -1)).slice(0, PAGE_ENTRIES + 1);
      setFound({ entries: data || after ? entries : undefined, error });
      const isOver = data ? filters.before : status >= 400 && status < 500;
      if (!isOver && !document.hidden) {
        timer = setTimeout(() => ask(entries, headers?.get("x-cursor") ?? after), EVERY_MS);
      }
    };
    void ask([]);
    return () => {
      end.abort();
      clearTimeout(timer);
    };
  }, [path, query(filters), isLive.value]);
  const { entries, error } = found;
  return {
    entries: entries?.slice(0, PAGE_ENTRIES),
    older: entries?.[PAGE_ENTRIES] && entries[PAGE_ENTRIES - 1]!.id,
    error,
  };
}
