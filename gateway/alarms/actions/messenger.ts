import type { Cancel } from "../../../drivers/driver.ts";
import { messageOf } from "../../../messages/error.ts";
import type { Message } from "../../../messages/message.ts";
import type { Clock } from "../../base/clock.ts";
import { PRIORITIES } from "../../core/tags/alarm_settings.ts";
import type { AlarmsApi, Condition } from "../api.ts";
import { type Action, type Deliver, type Notice, retryMs } from "./action.ts";
import { say } from "./messages.ts";

/** Alarms of one cause come close together, and share a message. */
const GATHER_MS = 200;
/** A timer that is later than this has waited through a freeze. */
const FROZEN_MS = 500;
/** After a freeze, the time for this node to read its devices again, and to learn whether the other has taken over. */
const THAW_MS = 1000;
const DELIVERY_TIMEOUT_MS = 15_000;
/** The most that one message lists. */
export const LISTED_ALARMS = 200;

export interface Attempt {
  notice: Notice;
  /** When its alarms were gathered. */
  utcMs: number;
  sent: boolean;
  problem?: Message;
}

type Outcome = Pick<Attempt, "sent" | "problem">;

interface MessengerOptions {
  clock: Clock;
  alarms: Pick<AlarmsApi, "get">;
  /** Its alarms that are unacknowledged, by their ids. */
  waiting(): Map<string, Condition>;
  deliver: Deliver;
  repeatMs: number;
  /** The least time between two messages. */
  gapMs: number;
  report(attempt: Attempt): void;
}

/** Tells one recipient of alarms, a message at a time. It holds only ids, so a dead server costs one entry an alarm. */
export class Messenger implements Action {
  readonly #options: MessengerOptions;
  readonly #closing = new AbortController();
  #owed = new Set<string>();
  #repeatAtMs: number | undefined;
  #freeAtMs = 0;
  #failures = 0;
  /** Set from the plan of a message to the end of its delivery. */
  #busy: Cancel | undefined;

  constructor(options: MessengerOptions) {
    this.#options = options;
  }

  called(ids: readonly string[]): void {
    for (const id of ids) this.#owed.add(id);
  }

  step(): void {
    const { clock, repeatMs } = this.#options;
    if (this.#busy || this.#closing.signal.aborted) return;
    const nowMs = clock.now();
    if (this.#owed.size === 0 && (!repeatMs || nowMs < (this.#repeatAtMs ??= nowMs + repeatMs))) return;
    this.#plan(Math.max(GATHER_MS, this.#freeAtMs - nowMs));
  }

  close(): void {
    this.#busy?.();
    this.#closing.abort();
  }

  #plan(waitMs: number, { thawing = false } = {}): void {
    const { clock } = this.#options;
    const dueMs = clock.now() + waitMs;
    this.#busy = clock.after(waitMs, () => {
      // Only once, or a machine that is always late would never send.
      if (!thawing && clock.now() > dueMs + FROZEN_MS) this.#plan(THAW_MS, { thawing: true });
      else void this.#send();
    });
  }

  async #send(): Promise<void> {
    const { clock, repeatMs, gapMs, report } = this.#options;
    const waiting = this.#options.waiting();
    const owed = this.#owed.intersection(waiting);
    const isDue = repeatMs > 0 && clock.now() >= (this.#repeatAtMs ?? Infinity);
    const ids = isDue ? new Set(waiting.keys()) : owed;
    this.#owed = new Set();
    if (ids.size > 0) {
      const notice = this.#noticeOf([...ids], { owed, waiting });
      const attempt = { notice, utcMs: clock.utc(), ...await this.#deliver(notice) };
      if (this.#closing.signal.aborted) return;
      this.#failures = attempt.sent ? 0 : this.#failures + 1;
      this.#freeAtMs = clock.now() + (this.#failures ? retryMs(this.#failures) : gapMs);
      if (this.#failures) this.called([...owed]);
      report(attempt);
    }
    // The time starts again once everything that waits has just been told.
    if (waiting.size === 0 || (ids.size === waiting.size && !this.#failures)) this.#repeatAtMs = undefined;
    this.#busy = undefined;
    this.step();
  }

  #noticeOf(ids: string[], { owed, waiting }: { owed: Set<string>; waiting: Map<string, Condition> }): Notice {
    // Within a priority, the new ones come first.
    const rank = (id: string): number => 2 * PRIORITIES.indexOf(waiting.get(id)!.priority) + Number(!owed.has(id));
    const listed = ids.sort((a, b) => rank(a) - rank(b)).slice(0, LISTED_ALARMS);
    const alarms = listed.map((id) => this.#options.alarms.get(id)!);
    return { repeat: owed.size === 0, alarms, more: ids.length - alarms.length };
  }

  #deliver(notice: Notice): Promise<Outcome> {
    const late = new AbortController();
    return new Promise<Outcome>((resolve) => {
      this.#busy = this.#options.clock.after(DELIVERY_TIMEOUT_MS, () => {
        resolve({ sent: false, problem: say.noAnswer({ seconds: DELIVERY_TIMEOUT_MS / 1000 }) });
        late.abort();
      });
      this.#options.deliver(notice, AbortSignal.any([late.signal, this.#closing.signal]))
        .then(
          (problem) => resolve({ sent: true, problem: problem || undefined }),
          (error) => resolve({ sent: false, problem: messageOf(error) }),
        );
    }).finally(() => this.#busy?.());
  }
}
