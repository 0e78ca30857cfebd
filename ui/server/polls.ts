import { randomUUID } from "node:crypto";
import type { z } from "zod";
import type { Cancel } from "../../drivers/driver.ts";
import type { Clock } from "../../gateway/base/clock.ts";
import { type EventSource, HEARTBEAT_MS } from "./event_streams.ts";
import { say } from "./messages.ts";
import { text } from "./parameters.ts";
import { fail } from "./refusal.ts";
import type { Call } from "./route.ts";
import { streamed } from "./streamed.ts";

export const MAX_FOLLOWERS = 500;
const SHORTEST_WAIT_MS = 60;
/** With many followers each is told to ask less often, so that together they ask about 100 times a second. */
const WAIT_FOR_EACH_MS = 10;
const FORGET_MS = 5000;

/** The parameter of a stream's route that asks for one event in place of the stream. */
export const POLL: z.ZodType<string | undefined> = text(
  "Answers at once with {next, waitMs, event} in place of a stream. Give start at first, and then the latest next",
);

/** The answer to a poll. It has an event when a stream would have sent one. */
export interface Polled<Event> {
  /** It serves once, so a lost answer cannot pass unnoticed. */
  next: string;
  waitMs: number;
  event?: Event;
}

interface Follower {
  source: EventSource;
  user: string;
  path: string;
  eventMs: number;
}

/**
 * The clients that follow a stream's events by short requests. A browser has six connections to a host for all its
 * windows, so a page must not hold one.
 */
export class Polls {
  readonly #clock: Clock;
  readonly #followers = new Map<string, Follower & { cancelTimer: Cancel }>();
  #closed = false;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  get size(): number {
    return this.#followers.size;
  }

  answer(c: Call, { poll, start }: { poll: string; start(): EventSource }): Response {
    if (this.#closed) fail(503, say.stopping);
    const follower = poll === "start" ? this.#begin(c, start) : this.#resume(c, poll);
    const next = randomUUID();
    const nowMs = this.#clock.now();
    const isDue = follower.source.hasNews() || nowMs - follower.eventMs >= HEARTBEAT_MS;
    const cancelTimer = this.#clock.after(FORGET_MS, () => this.#remove(next).source.close());
    this.#followers.set(next, { ...follower, cancelTimer, eventMs: isDue ? nowMs : follower.eventMs });
    const waitMs = Math.min(Math.max(SHORTEST_WAIT_MS, WAIT_FOR_EACH_MS * this.#followers.size), HEARTBEAT_MS);
    return isDue ? streamed(withEvent({ next, waitMs }, follower.source)) : c.json({ next, waitMs });
  }

  close(): void {
    this.#closed = true;
    for (const poll of this.#followers.keys()) this.#remove(poll).source.close();
  }

  #begin(c: Call, start: () => EventSource): Follower {
    if (this.#followers.size >= MAX_FOLLOWERS) fail(503, say.tooManyStreams({ max: MAX_FOLLOWERS }));
    return { source: start(), user: c.get("caller").name, path: c.req.path, eventMs: -Infinity };
  }

  #resume(c: Call, poll: string): Follower {
    const { user, path } = this.#followers.get(poll) ?? {};
    if (user !== c.get("caller").name || path !== c.req.path) fail(410, say.pollGone);
    return this.#remove(poll);
  }

  #remove(poll: string): Follower {
    const follower = this.#followers.get(poll)!;
    this.#followers.delete(poll);
    follower.cancelTimer();
    return follower;
  }
}

async function* withEvent(head: Polled<never>, source: EventSource): AsyncGenerator<string> {
  yield `${JSON.stringify(head).slice(0, -1)},"event":`;
  yield* source.take();
  yield "}";
}
