import { messageOf } from "../../messages/error.ts";
import { type Message, sameMessage } from "../../messages/message.ts";
import { worded } from "../../messages/worded.ts";
import type { HistoryApi } from "../history_worker.ts";
import { say } from "../messages.ts";
import { BAD, GOOD, STALE } from "../quality.ts";
import type { Stretch } from "../replica.ts";
import type { History, HistoryStatus, PastSample, Retention, ValueKind } from "../store.ts";
import type { WorkerClient } from "../worker_rpc.ts";
import { END_OF_TIME_MS, MINUTE_MS } from "./layout.ts";
import { PAST, REPLACES, SampleQueue } from "./sample_queue.ts";
import type { Reading } from "./tag_hours.ts";
import { RUN_SLACK_MS } from "./writer.ts";

const DELIVERY_PERIOD_MS = 400;
/** The clock moving on by more than this between two looks is a step, or the machine was suspended. */
const MAX_TICK_MS = 5 * MINUTE_MS;
const MAX_ENDS = 100;
/** In place of a quality: the tag has had no sample. */
const NONE = 3;

interface RecorderOptions {
  writer: WorkerClient<HistoryApi, string, Message>;
  log: { info(message: Message): void; warn(message: Message): void };
  utcMs(): number;
}

/**
 * The scan thread's side of history. It hands its queue to the worker, one delivery at a time. Whatever breaks the
 * record (a full queue or disk, a crashed worker, a step of the clock) is mended in one way: the run is ended, which
 * leaves a gap, and a new one begins with every tag's present value.
 */
export class Recorder implements Omit<History, "samples" | "samplesOfTags" | "summaries" | "changes"> {
  readonly #options: RecorderOptions;
  readonly #queue = new SampleQueue();
  readonly #status: HistoryStatus = { written: 0, dropped: 0 };
  #problem: Message | undefined;
  /** By tag number: what it is, its present value and quality, and since when it has had them. */
  readonly #names: (string | undefined)[] = [];
  readonly #kinds: ValueKind[] = [];
  readonly #values: number[] = [];
  readonly #texts = new Map<number, string>();
  readonly #qualities: number[] = [];
  readonly #changedMs: number[] = [];
  /** By tag number: the time with which its present value was last queued, and the delivery that had it. */
  readonly #statedMs: number[] = [];
  readonly #queuedIn: number[] = [];
  /** Tags whose change is stamped before a restatement of the value that it replaced. */
  readonly #overtaken = new Set<number>();
  readonly #gone = new Set<number>();
  readonly #lateListeners = new Set<(stretch: Stretch) => void>();
  /** What the worker has yet to be told. */
  #defined: number[] = [];
  #retired: number[] = [];
  #deliveryNumber = 0;
  #retention: Retention | undefined;
  #timer: ReturnType<typeof setInterval> | undefined;
  #underWay: Promise<void> | undefined;
  #following: Promise<void> | undefined;
  #seenMs: number | undefined;
  #beginsRun = true;
  #runFromMs = 0;
  /** Set when the run must end at this time, with the next delivery. */
  #endsAtMs: number | undefined;
  #overflowed = false;
  /** The ends of earlier runs, rising. After a step back the clock has yet to pass them. */
  #endsMs: number[] = [];
  #catchUp: (() => void) | undefined;
  #closed = false;

  constructor(options: RecorderOptions) {
    this.#options = options;
  }

  /** What a query must know of the run that the files leave open. */
  get run(): Pick<Reading, "recording" | "runFromMs"> {
    return { recording: !this.#beginsRun, runFromMs: this.#runFromMs };
  }

  configure(retention: Retention | undefined): void {
    if (this.#closed || (!retention && !this.#retention)) return;
    if (!retention) this.#endsAtMs ??= this.#look();
    this.#retention = retention;
    clearInterval(this.#timer);
    if (retention) this.#timer = setInterval(() => this.#deliverSoon(), DELIVERY_PERIOD_MS);
    this.#deliverSoon();
  }

  define(id: number, { name, kind }: { name: string; kind: ValueKind }): void {
    while (this.#names.length <= id) {
      this.#names.push(undefined);
      this.#kinds.push("number");
      this.#values.push(0);
      this.#qualities.push(NONE);
      this.#changedMs.push(0);
      this.#statedMs.push(0);
      this.#queuedIn.push(-1);
    }
    this.#gone.delete(id);
    this.#names[id] = name;
    this.#kinds[id] = kind;
    this.#defined.push(id);
  }

  retire(id: number): void {
    if (this.#names[id] === undefined) return;
    if (this.#qualities[id] === GOOD) {
      this.#qualities[id] = STALE;
      this.#enqueuePresent(id, Math.max(this.#options.utcMs(), this.#statedMs[id]!));
      this.#lateAt(this.#statedMs[id]!);
    }
    this.#qualities[id] = NONE;
    this.#texts.delete(id);
    this.#gone.add(id);
    this.#retired.push(id);
  }

  append(id: number, timeMs: number, value: number, quality: number): void {
    this.#take(id, timeMs, value, Number.isFinite(value) ? quality : BAD);
  }

  appendText(id: number, timeMs: number, text: string, quality: number): void {
    this.#take(id, timeMs, text, quality);
  }

  insert(samples: readonly PastSample[], { replace = false } = {}): void {
    const stretch: Stretch = [Infinity, 0];
    for (const { id, timeMs, value, quality } of this.#retention ? samples : []) {
      if ((this.#qualities[id] ?? NONE) === NONE || !(timeMs >= 0 && timeMs < END_OF_TIME_MS)) continue;
      // It would otherwise be the tag's last word.
      if (timeMs > this.#statedMs[id]!) this.#overtaken.add(id);
      this.#enqueue(
        id,
        timeMs,
        typeof value === "string" ? value : Number(value),
        quality + (replace ? REPLACES : PAST),
      );
      stretch[0] = Math.min(stretch[0], Math.floor(timeMs));
      stretch[1] = Math.max(stretch[1], Math.floor(timeMs) + 1);
    }
    if (stretch[1] > 0) this.tellLate(stretch);
  }

  /** Samples that could not be written do not reject it: they show in {@link status}. */
  flush(): Promise<void> {
    return this.#retention ? this.#deliverSoon() : this.#following ?? this.#underWay ?? Promise.resolve();
  }

  beforeDelivery(catchUp: () => void): void {
    this.#catchUp = catchUp;
  }

  onLate(listener: (stretch: Stretch) => void): () => void {
    this.#lateListeners.add(listener);
    return () => this.#lateListeners.delete(listener);
  }

  tellLate(stretch: Stretch): void {
    for (const listener of this.#lateListeners) listener(stretch);
  }

  status(): HistoryStatus {
    return { ...this.#status, ...this.#problem && worded("problem", this.#problem) };
  }

  /** Commits what is queued and ends the run. */
  close(): Promise<void> {
    this.configure(undefined);
    this.#closed = true;
    return this.flush();
  }

  #take(id: number, timeMs: number, value: number | string, quality: number): void {
    const isText = this.#kinds[id] === "text";
    if (quality !== GOOD && quality !== STALE) quality = BAD;
    const fits = this.#names[id] !== undefined && !this.#gone.has(id) &&
      (quality === BAD || isText === (typeof value === "string"));
    if (!fits || !(timeMs >= 0 && timeMs < END_OF_TIME_MS)) return void this.#status.dropped++;
    // A late sample is not the present value. One that is earlier because the clock stepped back is.
    const isLate = timeMs < this.#changedMs[id]! && this.#changedMs[id]! <= this.#options.utcMs();
    if (isLate) this.#lateAt(timeMs);
    // A good one may be from an active node whose clock has stepped back before this node's, so it must find a place.
    if (isLate) return this.#enqueue(id, timeMs, value, quality === GOOD ? GOOD : quality + PAST);
    if (timeMs < this.#statedMs[id]!) this.#overtaken.add(id);
    this.#changedMs[id] = timeMs;
    if (typeof value === "string") this.#texts.set(id, value);
    else this.#values[id] = value;
    this.#qualities[id] = quality;
    this.#enqueuePresent(id, timeMs);
  }

  #lateAt(timeMs: number): void {
    if (this.#retention) this.tellLate([Math.floor(timeMs), Math.floor(timeMs) + 1]);
  }

  #enqueuePresent(id: number, timeMs: number): void {
    this.#statedMs[id] = timeMs;
    if (!this.#retention) return;
    const value = this.#kinds[id] === "text" ? this.#texts.get(id) ?? "" : this.#values[id]!;
    this.#enqueue(id, timeMs, value, this.#qualities[id]!);
    this.#queuedIn[id] = this.#deliveryNumber;
  }

  #enqueue(id: number, timeMs: number, value: number | string, quality: number): void {
    if (!this.#retention) return;
    if (!this.#overflowed) {
      const isQueued = typeof value === "string"
        ? this.#queue.pushText(id, Math.floor(timeMs), value, quality)
        : this.#queue.push(id, Math.floor(timeMs), value, quality);
      if (isQueued) return;
      this.#overflowed = true;
      this.#endsAtMs ??= this.#look();
    }
    this.#status.dropped++;
  }

  /** Reads the clock, and ends the run if it has stepped. */
  #look(): number {
    const nowMs = Math.floor(this.#options.utcMs());
    const seenMs = this.#seenMs ?? nowMs;
    this.#seenMs = nowMs;
    if (!this.#beginsRun && (nowMs < seenMs || nowMs > seenMs + MAX_TICK_MS)) this.#endsAtMs ??= seenMs;
    return this.#endsAtMs ?? nowMs;
  }

  /** Resolves after a delivery that starts later than this call. */
  #deliverSoon(): Promise<void> {
    return this.#following ??= Promise.resolve(this.#underWay).then(() => {
      this.#following = undefined;
      return this.#underWay = this.#deliver();
    });
  }

  async #deliver(): Promise<void> {
    if (!this.#retention && this.#endsAtMs === undefined) return;
    const aliveMs = this.#look();
    // No time may count as recorded before the values that ran out in it are marked.
    this.#catchUp?.();
    const nowMs = this.#seenMs!;
    const beginsRun = this.#beginsRun;
    if (beginsRun) this.#runFromMs = aliveMs;
    if (beginsRun) this.#restate(nowMs, (id) => this.#queuedIn[id] !== this.#deliveryNumber);
    const passed = this.#endsMs.findLastIndex((endMs) => endMs < nowMs);
    const passedMs = this.#endsMs.splice(0, passed + 1).at(-1);
    if (passedMs !== undefined) this.#restate(nowMs, (id) => this.#statedMs[id]! <= passedMs);
    if (this.#overtaken.size > 0) this.#restate(nowMs, (id) => this.#overtaken.has(id));
    this.#overtaken.clear();
    const endsRun = this.#endsAtMs !== undefined;
    const overflowed = this.#overflowed;
    const columns = this.#queue.take();
    const count = columns.ids.length;
    const ids = this.#defined;
    const defined = { ids, names: ids.map((id) => this.#names[id]!), kinds: ids.map((id) => this.#kinds[id]!) };
    const retired = this.#retired.filter((id) => this.#gone.has(id));
    const delivery = { ...columns, defined, retired, nowMs, aliveMs, beginsRun, endsRun };
    this.#defined = [];
    this.#retired = [];
    this.#deliveryNumber++;
    this.#beginsRun = endsRun;
    this.#endsAtMs = undefined;
    this.#overflowed = false;
    try {
      const transfer = [columns.ids.buffer, columns.timesMs.buffer, columns.values.buffer, columns.qualities.buffer];
      const receipt = await this.#options.writer.call("write", { ...delivery, retention: this.#retention }, {
        transfer,
      });
      this.#status.written += receipt.written;
      this.#status.dropped += count - receipt.written;
      this.#status.freeBytes = receipt.freeBytes;
      this.#status.unusable = receipt.unusable;
      this.#beginsRun ||= receipt.broken;
      // The first delivery ends the runs of earlier processes, whose last moments are no news.
      if (this.#deliveryNumber > 1) receipt.endsMs.forEach((ms) => this.tellLate([ms - RUN_SLACK_MS - 1, ms + 1]));
      this.#endsMs = [...new Set([...this.#endsMs, ...receipt.endsMs])].sort((a, b) => a - b).slice(0, MAX_ENDS);
      this.#report(
        receipt.problem ?? (overflowed ? say.diskTooSlow : undefined),
      );
    } catch (error) {
      this.#status.dropped += count;
      this.restart();
      this.#report(say.unwritable({ cause: messageOf(error) }));
    }
  }

  /** Tells a new worker all that the last one knew. */
  restart(): void {
    this.#beginsRun = true;
    this.#defined = this.#names.flatMap((name, id) => name === undefined ? [] : [id]);
    this.#retired = [...this.#gone];
  }

  /** Queues the present value of every tag that needs it again. */
  #restate(nowMs: number, isNeeded: (id: number) => boolean): void {
    const ids = this.#names.keys().filter((id) => this.#qualities[id] !== NONE && isNeeded(id)).toArray();
    for (const id of ids) this.#enqueuePresent(id, nowMs);
    if (ids.length > 0) this.#lateAt(nowMs);
  }

  #report(problem: Message | undefined): void {
    if (sameMessage(problem, this.#problem)) return;
    this.#problem = problem;
    if (problem) this.#options.log.warn(problem);
    else this.#options.log.info(say.writtenAgain({ dropped: this.#status.dropped }));
  }
}
