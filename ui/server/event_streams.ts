import { giveWay } from "../../gateway/base/turns.ts";
import { say } from "./messages.ts";
import { fail } from "./refusal.ts";
import type { Call } from "./route.ts";

/** What one client follows. It holds what is waiting, within a bound of its own. */
export interface EventSource {
  hasNews(): boolean;
  /** Some of the news should not wait for the usual gap between events. */
  isUrgent?(): boolean;
  /** The JSON of one event, in pieces. It is called with no news too, as the heartbeat. */
  take(): AsyncIterable<string> | Iterable<string>;
  close(): void;
}

export const MAX_STREAMS = 200;
export const HEARTBEAT_MS = 1000;
const BATCH_GAP_MS = 100;
const URGENT_GAP_MS = 40;
const POLL_MS = 20;
/** A client that has taken nothing for this long gives up its place. */
const STALL_MS = 60_000;

/** The open streams of server-sent events. An event is made only once the client has taken the one before. */
export class EventStreams {
  readonly #ends = new Set<() => void>();
  #closed = false;

  get size(): number {
    return this.#ends.size;
  }

  /** Answers a request with a stream, which ends when the caller's sign-in does. */
  open(c: Call, start: () => EventSource): Response {
    if (this.#closed) fail(503, say.stopping);
    if (this.size >= MAX_STREAMS) fail(503, say.tooManyStreams({ max: MAX_STREAMS }));
    const headers = { "content-type": "text/event-stream", "x-accel-buffering": "no" };
    const source = start();
    if (c.req.method === "HEAD") {
      source.close();
      return new Response(null, { headers });
    }
    const caller = c.get("caller");
    const encoder = new TextEncoder();
    let controller: ReadableStreamDefaultController<Uint8Array> | undefined;
    let pulledMs = performance.now();
    const end = (): void => {
      if (!this.#ends.delete(end)) return;
      clearInterval(watch);
      source.close();
      controller?.close();
    };
    const watch = setInterval(() => {
      if (!caller.holds() || performance.now() - pulledMs > STALL_MS) end();
    }, HEARTBEAT_MS);
    this.#ends.add(end);
    const isOpen = (): boolean => this.#ends.has(end);
    const pieces = events(source, isOpen);
    const body = new ReadableStream<Uint8Array>({
      start: (given) => void (controller = given),
      async pull(controller) {
        pulledMs = performance.now();
        const { value } = await pieces.next();
        if (value && isOpen()) controller.enqueue(encoder.encode(value));
      },
      cancel() {
        controller = undefined;
        end();
      },
    }, { highWaterMark: 0 });
    return new Response(body, { headers });
  }

  close(): void {
    this.#closed = true;
    for (const end of this.#ends) end();
  }
}

async function* events(source: EventSource, isOpen: () => boolean): AsyncGenerator<string, void> {
  const sleep = (ms: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms));
  while (isOpen()) {
    await giveWay({ short: true });
    const startMs = performance.now();
    let text = "data: ";
    for await (const piece of source.take()) {
      text += piece;
      if (text.length < 16_384) continue;
      yield text;
      text = "";
    }
    yield `${text}\n\n`;
    for (;;) {
      const waitedMs = performance.now() - startMs;
      if (!isOpen() || waitedMs >= HEARTBEAT_MS || (waitedMs >= BATCH_GAP_MS && source.hasNews())) break;
      if (waitedMs >= URGENT_GAP_MS && source.isUrgent?.()) break;
      await sleep(waitedMs < BATCH_GAP_MS ? Math.min(POLL_MS, Math.ceil(BATCH_GAP_MS - waitedMs)) : POLL_MS);
    }
  }
}
