/** Three heartbeats missed. A pulled cable closes nothing, so silence is the only sign. */
const SILENCE_MS = 3500;
const RETRY_MS = 1000;

/** Follows a stream of the gateway, and connects again whenever it breaks or falls silent. Gives its end. */
export function followEvents<T>(
  url: string,
  { onEvent, onLost }: { onEvent(data: T): void; onLost(): void },
): () => void {
  let source: EventSource;
  let timer: ReturnType<typeof setTimeout> | undefined;
  const later = (ms: number, run: () => void): void => {
    clearTimeout(timer);
    timer = setTimeout(run, ms);
  };
  const lose = (): void => {
    source.close();
    later(RETRY_MS, connect);
    onLost();
  };
  const connect = (): void => {
    source = new EventSource(url);
    source.onerror = lose;
    source.onmessage = (event) => {
      later(SILENCE_MS, lose);
      onEvent(JSON.parse(event.data));
    };
    later(SILENCE_MS, lose);
  };
  connect();
  return () => {
    clearTimeout(timer);
    source.close();
  };
}
