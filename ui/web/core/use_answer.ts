import { useEffect, useState } from "preact/hooks";
import { type Answer, call } from "./api.ts";
import { isLive, revision } from "./feed.ts";

interface Asked<T> extends Partial<Answer<T>> {
  /** `data` is the latest answer to this very URL, asked for since the feed became live. */
  current: boolean;
  /** What `data` is the answer to. */
  url?: string;
}

interface AskOptions {
  everyMs?: number;
  /** Such requests go one at a time, so that a page full of them never holds up a write or the feed. */
  background?: boolean;
  /** It is asked again whenever this changes. */
  turn?: number | string;
}

const RETRY_MS = 3000;

let backgroundTurn: Promise<unknown> = Promise.resolve();

/**
 * Asks for a URL: at once, when the site changes or the feed returns, and every `everyMs`. When asking fails, the last
 * data stays, with an `error` beside it.
 */
export function useAnswer<T>(url: string, { everyMs, background, turn }: AskOptions = {}): Asked<T> {
  const [last, setLast] = useState<Partial<Answer<T>> & { url?: string; live?: boolean }>({});
  const live = isLive.value;
  useEffect(() => {
    const end = new AbortController();
    let timer: ReturnType<typeof setTimeout> | undefined;
    const ask = async (): Promise<void> => {
      if (end.signal.aborted) return;
      const answer = await call<T>(url, { signal: end.signal });
      if (end.signal.aborted) return;
      const passing = answer.status === 0 || answer.status >= 500;
      setLast((last) => passing && last.url === url ? { ...last, ...answer } : { ...answer, url, live });
      const waitMs = passing ? RETRY_MS : document.hidden ? undefined : everyMs;
      if (waitMs) timer = setTimeout(start, waitMs);
    };
    const start = (): void => void (background ? backgroundTurn = backgroundTurn.then(ask) : ask());
    start();
    return () => {
      end.abort();
      clearTimeout(timer);
    };
  }, [url, everyMs, live, turn, revision.value]);
  return { ...last, current: live && last.live === true && last.url === url && !last.error };
}
