/** Keeps what is owed on disk, and sends it from the history files at a bounded rate. */
import { setImmediate } from "node:timers/promises";
import { emptyPage } from "../../../data/history/changes.ts";
import { MINUTE_MS } from "../../../data/history/layout.ts";
import type { Stretch } from "../../../data/replica.ts";
import type { ChangesPage, Json, SampleColumns } from "../../../data/store.ts";
import { MessageError, messageOf } from "../../../messages/error.ts";
import { type Message, sameMessage } from "../../../messages/message.ts";
import { sleep, within } from "../../base/clock.ts";
import type { Core } from "../../core/feature.ts";
import { BATCH_SAMPLES } from "./live_queue.ts";
import { say } from "./messages.ts";
import type { Claim, Owed } from "./owed.ts";

export const OWED_KEY = "mqtt/owed";
/** A sample may be stamped a little before it is committed, and the other node's clock may be a little ahead. */
const MARGIN_MS = 1000;
const RETRY_MS = 5000;
/** A kill sends about this much twice. */
export const SAVE_MS = 5000;

/** The latest value under {@link OWED_KEY}. All from `fromMs` on is owed too, whatever happens after it is saved. */
type Saved = { stretches: Stretch[]; fromMs: number };

/** Where the backlog goes, for as long as one connection lasts. */
export interface Outlet {
  readonly isOpen: boolean;
  readonly ended: Promise<unknown>;
  /** Resolves once no live sample is waiting. */
  turn(): Promise<void>;
  send(samples: SampleColumns): Promise<void>;
  /** All the samples of a claim have been sent. */
  sent(claim: Claim): void;
}

interface BacklogOptions {
  core: Pick<Core, "clock" | "log" | "history" | "journal">;
  owed: Owed;
  rate: number;
  isChosen(name: string): boolean;
  saved: Json | undefined;
  /** With nothing saved, samples are owed from this time. */
  startUtcMs: number;
  /** Told of times that were owed when the history lost them. */
  purged(stretch: Stretch): void;
}

export class Backlog {
  replayed = 0;
  /** The history may lack samples from before this: of an earlier run, or that were purged or dropped. */
  wholeSinceMs: number;
  readonly #options: BacklogOptions;
  readonly #firstMs: number;
  #dueMs = 0;
  #dropped: number;
  #problem: Message | undefined;

  constructor(options: BacklogOptions) {
    const { core: { clock }, owed, startUtcMs } = this.#options = options;
    const { stretches, fromMs } = (options.saved ?? { stretches: [], fromMs: startUtcMs }) as Saved;
    const nowMs = this.#firstMs = Math.floor(clock.utc());
    this.wholeSinceMs = startUtcMs;
    this.#dropped = options.core.history.status().dropped;
    for (const stretch of stretches) owed.add(stretch);
    // Whoever saved it went on until its next save was due, by a clock that may have been ahead of this one.
    const toMs = options.saved ? Math.max(fromMs + 2 * SAVE_MS, nowMs + MARGIN_MS) : nowMs + 1;
    owed.add([Math.floor(Math.min(fromMs, nowMs)), toMs]);
  }

  saved(): Saved {
    const { core: { clock }, owed } = this.#options;
    return { stretches: owed.all(), fromMs: Math.max(this.#firstMs, Math.floor(clock.utc()) - MARGIN_MS) };
  }

  /** Gives whether it is on disk. If not, what was saved before owes more, and not less. */
  async save(): Promise<boolean> {
    const { core: { history, journal }, owed } = this.#options;
    const { fromMs } = this.saved();
    try {
      // After a kill the history marks every tag stale from its last commit, which must not be before `fromMs`.
      await history.flush();
      const saved: Saved = { stretches: owed.all(), fromMs };
      await journal.putLatest({ [OWED_KEY]: saved });
      return true;
    } catch (error) {
      this.#warn(say.owedUnsaved({ cause: messageOf(error) }));
      return false;
    }
  }

  /** Call it a few times a second. */
  watchHistory(): void {
    const { clock, history } = this.#options.core;
    const { dropped, problem } = history.status();
    if (problem || dropped !== this.#dropped) this.wholeSinceMs = clock.utc();
    this.#dropped = dropped;
  }

  /** Owes all since a time again, and gives that time or, after a first start, the earliest that there can be. */
  oweSince(sinceMs: number): number {
    const { core: { clock }, owed, saved, startUtcMs } = this.#options;
    const fromMs = Math.floor(saved ? sinceMs : Math.max(sinceMs, startUtcMs));
    owed.add([fromMs, Math.floor(clock.utc()) + 1]);
    return fromMs;
  }

  /** Strikes off the oldest that is owed, if the history no longer has it. */
  async checkPurge(): Promise<void> {
    const { core: { history }, owed } = this.#options;
    const fromMs = owed.nextMs;
    if (fromMs === undefined) return;
    const page = await history.flush().then(() => history.changes({ fromMs, toMs: fromMs, fromTag: 0 }))
      .catch(() => undefined);
    if (page?.gap?.purged) this.#skip(fromMs, page.gap);
  }

  /** Sends until nothing is owed, or the connection ends. */
  async drain(outlet: Outlet): Promise<void> {
    const { core: { clock, history }, owed } = this.#options;
    for (let claim; outlet.isOpen && (claim = owed.claimNext());) {
      try {
        await history.flush();
        await this.#replay(claim, outlet);
        outlet.sent(claim);
      } catch (error) {
        owed.giveBack(claim);
        if (outlet.isOpen) this.#warn(say.backlogUnreadable({ cause: messageOf(error) }));
        await within(outlet.ended, { clock, limitMs: RETRY_MS });
      }
    }
  }

  async #replay({ stretch: [fromMs, toMs] }: Claim, outlet: Outlet): Promise<void> {
    const { core: { history }, rate } = this.#options;
    const size = Math.min(BATCH_SAMPLES, rate);
    for (let fromTag: number | undefined = 0; fromTag !== undefined;) {
      const page: ChangesPage = await history.changes({ fromMs, toMs, fromTag });
      if (page.gap) this.#skip(fromMs, page.gap);
      const sending: Promise<unknown>[] = [];
      for (let at = 0; at < page.tags.length; at += size) {
        const samples = this.#chosen(page, [at, at + size]);
        await this.#pace(samples.tags.length);
        await outlet.turn();
        const sent = outlet.send(samples).then(() => this.replayed += samples.tags.length);
        // A failure is taken up below, once the rest of the page has had its turn.
        sent.catch(() => {});
        sending.push(sent);
        if (!outlet.isOpen) break;
      }
      await Promise.all(sending);
      if (!outlet.isOpen) throw new MessageError(say.ended);
      fromTag = page.nextTag;
    }
  }

  #skip(fromMs: number, { untilMs, purged }: NonNullable<ChangesPage["gap"]>): void {
    if (untilMs === undefined) return;
    const { owed, startUtcMs } = this.#options;
    const lastMs = owed.all().findLast(([startMs]) => startMs < untilMs)?.[1];
    owed.forget([fromMs, untilMs]);
    // A first start just before the hour has its first file in the next one.
    const isFirstStart = fromMs === Math.floor(startUtcMs) && untilMs - fromMs < MINUTE_MS;
    if (!purged || isFirstStart || lastMs === undefined) return;
    const toMs = Math.min(lastMs, untilMs);
    this.wholeSinceMs = Math.max(this.wholeSinceMs, toMs);
    this.#options.purged([fromMs, toMs]);
  }

  /** Time spent reading counts towards the wait, but no more than a fifth of a second is made up for. */
  async #pace(samples: number): Promise<void> {
    const { core: { clock }, rate } = this.#options;
    const waitMs = this.#dueMs - clock.now();
    this.#dueMs = Math.max(this.#dueMs, clock.now() - 200) + samples * 1000 / rate;
    await (waitMs > 0 ? sleep(clock, waitMs) : setImmediate());
  }

  #chosen({ tags, timesMs, values, qualities }: SampleColumns, [from, to]: [number, number]): SampleColumns {
    const samples = emptyPage();
    let isChosen = false;
    for (let i = from; i < Math.min(to, tags.length); i++) {
      if (i === from || tags[i] !== tags[i - 1]) isChosen = this.#options.isChosen(tags[i]!);
      if (!isChosen) continue;
      samples.tags.push(tags[i]!);
      samples.timesMs.push(timesMs[i]!);
      samples.values.push(values[i]!);
      samples.qualities.push(qualities[i]!);
    }
    return samples;
  }

  #warn(problem: Message): void {
    if (!sameMessage(problem, this.#problem)) this.#options.core.log.warn(this.#problem = problem);
  }
}
