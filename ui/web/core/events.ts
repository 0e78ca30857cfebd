import type { Polled } from "../../server/polls.ts";
import { call } from "./api.ts";

/** Three heartbeats missed. A pulled cable closes nothing, so silence is the only sign. */
export const SILENCE_MS = 3500;
const RETRY_MS = 1000;

interface Following<T> {
  /** What to post at the start, where that is too long for a URL. */
  first?(): object;
  onEvent(data: T): void;
  onLost(): void;
}

/**
 * Follows the events of a stream's route, and starts again whenever an answer fails or is late. Gives its end. It
 * polls, and holds no connection: all windows share six, and an order needs one. So while answers come, an order can
 * go.
 */
export function followEvents<T>(url: string, { first, onEvent, onLost }: Following<T>): () => void {
  let running = true;
  let timer: ReturnType<typeof setTimeout> | undefined;
  const ask = async (last?: Polled<T>): Promise<void> => {
    const body = last ? undefined : first?.();
    const target = body ? url : `${url}${url.includes("?") ? "&" : "?"}poll=${last?.next ?? "start"}`;
    const timeoutMs = SILENCE_MS - (last?.waitMs ?? 0);
    const askedMs = performance.now();
    const answer = await call<Polled<T>>(target, { method: body && "POST", body, timeoutMs });
    if (!running) return;
    // A page that was itself held up may be handed an old answer before its timeout.
    const data = performance.now() - askedMs > timeoutMs ? undefined : answer.data;
    timer = setTimeout(() => ask(data), data?.waitMs ?? RETRY_MS);
    if (!data) onLost();
    else if (data.event) onEvent(data.event);
  };
  void ask();
  return () => {
    running = false;
    clearTimeout(timer);
  };
}
