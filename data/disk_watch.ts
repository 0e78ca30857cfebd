import process from "node:process";
import type { Message } from "../messages/message.ts";
import { type DiskHealth, DiskStallError, STALL_MS } from "./disk_health.ts";
import { say } from "./messages.ts";

export const LOOK_PERIOD_MS = 500;
/** Every other look. */
const PROBE_PERIOD_MS = 900;
/** Of a longer time between two looks, the rest is a freeze of the process, which says nothing of the disk. */
const MAX_STRIDE_MS = 1000;
/** A probe that takes longer shows a disk that holds up the work. */
const PROMPT_MS = 250;
/** Workers that use more of one core than this are computing, and not waiting. */
const COMPUTING_SHARE = 0.2;
/** Work is overdue after this long, however busy the workers are. */
export const LONGEST_JOB_MS = 60_000;
const LAST_CHANCE_MS = 3000;

interface DiskWatchOptions {
  folder: string;
  log: { info(message: Message): void; warn(message: Message): void };
  /** Asks the disk for a sign of life. */
  probe(): Promise<void>;
  nowMs?(): number;
  /** The processor time of all threads but this one. */
  workersCpuMs?(): number;
}

/** A piece of work that is under way, with the watch's two clocks at its start. */
interface Wait {
  work: Message;
  awakeMs: number;
  idleMs: number;
}

/**
 * Times the work on the data folder. A long job is no stall, so time does not count against work while the workers
 * compute and the disk answers its probe promptly. Call {@link look} every {@link LOOK_PERIOD_MS}.
 */
export class DiskWatch implements DiskHealth {
  readonly #options: Required<DiskWatchOptions>;
  /** Oldest first. */
  readonly #waits = new Set<Wait>();
  readonly #readers = new Set<(error: DiskStallError) => void>();
  #seen: { nowMs: number; cpuMs: number };
  /** Two clocks: one stands still in a freeze, and the other in a long job too. */
  #awakeMs = 0;
  #idleMs = 0;
  #probe = { startMs: -Infinity, tookMs: 0 as number | undefined, done: Promise.resolve() };
  #closing: { untilMs: number; reject(error: DiskStallError): void } | undefined;
  #stall: { message: Message; sinceMs: number; overdueAtMs: number } | undefined;

  constructor({ nowMs = () => performance.now(), workersCpuMs = cpuOfOtherThreadsMs, ...rest }: DiskWatchOptions) {
    this.#options = { nowMs, workersCpuMs, ...rest };
    this.#seen = { nowMs: nowMs(), cpuMs: workersCpuMs() };
  }

  stall(): Message | undefined {
    return this.#stall?.message;
  }

  /** Notes that a piece of work has begun, and gives what notes its end. */
  begin(work: Message): () => void {
    const strideMs = this.#strideMs();
    const wait = { work, awakeMs: this.#awakeMs + strideMs, idleMs: this.#idleMs + strideMs };
    this.#waits.add(wait);
    return () => this.#waits.delete(wait);
  }

  /** Starts a read unless a stall is known, and gives it up as soon as one is. */
  read<T>(start: () => Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.#stall) throw new DiskStallError(this.#stall.message);
      const reading = start();
      this.#readers.add(reject);
      reading.then(resolve, reject).finally(() => this.#readers.delete(reject));
    });
  }

  /** Waits for the work that closes the folder, and for the last probe. In a stall, they have {@link LAST_CHANCE_MS}. */
  lastWork(work: Promise<void>): Promise<void> {
    return new Promise((resolve, reject) => {
      this.#closing = { untilMs: this.#awakeMs + LAST_CHANCE_MS, reject };
      work.finally(() => this.#probe.done).then(resolve, reject);
    });
  }

  look(): void {
    const probeMs = this.#advance();
    const [oldest] = this.#waits;
    const isLate = oldest &&
      (this.#idleMs - oldest.idleMs >= STALL_MS || this.#awakeMs - oldest.awakeMs >= LONGEST_JOB_MS);
    const isProbing = this.#probe.tookMs === undefined;
    if (isLate || (isProbing && probeMs >= STALL_MS)) this.#overdue(oldest?.work ?? say.probeWork);
    else if (this.#stall) {
      // On a disk that crawls, the next piece of work is late too. So all that began next must be done first.
      const clearMs = Math.min(oldest?.awakeMs ?? this.#awakeMs, isProbing ? this.#probe.startMs : Infinity);
      if (clearMs > this.#stall.overdueAtMs + LOOK_PERIOD_MS) this.#recover(this.#stall.sinceMs);
    }
    if (!this.#closing) {
      if (!isProbing && this.#awakeMs - this.#probe.startMs >= PROBE_PERIOD_MS) this.#startProbe();
    } else if (this.#stall && this.#awakeMs >= this.#closing.untilMs) {
      this.#closing.reject(new DiskStallError(this.#stall.message));
    }
  }

  #strideMs(): number {
    return Math.min(this.#options.nowMs() - this.#seen.nowMs, MAX_STRIDE_MS);
  }

  /** Moves the clocks on, and gives how long the last probe has taken. */
  #advance(): number {
    const [strideMs, before] = [this.#strideMs(), this.#seen];
    this.#seen = { nowMs: this.#options.nowMs(), cpuMs: this.#options.workersCpuMs() };
    this.#awakeMs += strideMs;
    const probeMs = this.#probe.tookMs ?? this.#awakeMs - this.#probe.startMs;
    const isComputing = this.#seen.cpuMs - before.cpuMs > strideMs * COMPUTING_SHARE;
    if (!isComputing || probeMs > PROMPT_MS) this.#idleMs += strideMs;
    return probeMs;
  }

  #startProbe(): void {
    const startMs = this.#awakeMs;
    // An error is an answer too. The work that meets it reports it.
    const done = this.#options.probe().catch(() => {}).then(() => {
      this.#probe.tookMs = this.#awakeMs + this.#strideMs() - startMs;
    });
    this.#probe = { startMs, tookMs: undefined, done };
  }

  #overdue(work: Message): void {
    if (this.#stall) return void (this.#stall.overdueAtMs = this.#awakeMs);
    const { folder, log } = this.#options;
    const message = say.stalled({ folder, work, seconds: STALL_MS / 1000 });
    this.#stall = { message, sinceMs: this.#awakeMs - STALL_MS, overdueAtMs: this.#awakeMs };
    log.warn(message);
    for (const reject of this.#readers) reject(new DiskStallError(message));
    this.#readers.clear();
  }

  #recover(sinceMs: number): void {
    const { folder, log } = this.#options;
    this.#stall = undefined;
    log.info(say.stallOver({ folder, seconds: Math.round((this.#awakeMs - sinceMs) / 1000) }));
  }
}

function cpuOfOtherThreadsMs(): number {
  const [all, own] = [process.cpuUsage(), process.threadCpuUsage()];
  return (all.user + all.system - own.user - own.system) / 1000;
}
