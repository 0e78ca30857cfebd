import { existsSync, rmdirSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { messageOf } from "../../messages/error.ts";
import { type Message, sameMessage } from "../../messages/message.ts";
import { isCorrupt } from "../database.ts";
import { freeBytesOf, namesIn, removeDatabase, setAside } from "../files.ts";
import { say } from "../messages.ts";
import type { Retention } from "../store.ts";
import { AgeClock } from "./age_clock.ts";
import type { HourFiles } from "./hour_files.ts";
import { DAY_MS, HOUR_MS, hourOf, hourPath, listDays, listHours, listMonths, MINUTE_MS, monthPath } from "./layout.ts";
import { archive } from "./month_file.ts";
import { joinPeriods } from "./summary.ts";

/** How long a minute or an hour is left alone for its last samples. */
const GRACE_MS = 1000;
const RETRY_MS = 10_000;
/** Commits wait for at most this long, and one step. */
const TURN_MS = 20;

/** Compacts, closes and purges in short steps between commits. */
export class Housekeeper {
  freeBytes: number | undefined;
  readonly #hours: HourFiles;
  readonly #warn: (message: Message) => void;
  readonly #clock: AgeClock;
  #retention: Retention | undefined;
  #nowMs = 0;
  #purgedAtMs = -Infinity;
  #uninspected: number[] | undefined;
  #job: Generator<void> | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #compactAfterMs = 0;
  #lastWarning: Message | undefined;

  constructor(hours: HourFiles, warn: (message: Message) => void) {
    this.#hours = hours;
    this.#warn = (message) => !sameMessage(message, this.#lastWarning) && warn(this.#lastWarning = message);
    this.#clock = new AgeClock(join(hours.folder, "clock.json"), listHours(hours.folder).at(-1));
  }

  /** Called after each commit. `urgent` asks for a purge now. */
  wake({ retention, nowMs, urgent }: { retention: Retention; nowMs: number; urgent: boolean }): void {
    if (urgent || JSON.stringify(retention) !== JSON.stringify(this.#retention)) this.#purgedAtMs = -Infinity;
    this.#retention = retention;
    this.#clock.see(this.#nowMs = nowMs);
    this.#attempt(() => this.#measure());
    this.#job ??= this.#round(retention);
    this.#timer ??= setTimeout(() => this.#turn());
  }

  /** Gives up what is under way, which the next start takes up again, and releases the files. */
  stop(): void {
    clearTimeout(this.#timer);
    this.#timer = this.#job = this.#retention = undefined;
    this.#hours.releaseAll();
  }

  #turn(): void {
    const endMs = performance.now() + TURN_MS;
    let isBusy = true;
    while (isBusy && performance.now() < endMs) isBusy = this.#compactLive() || this.#stepJob();
    this.#timer = isBusy ? setTimeout(() => this.#turn()) : undefined;
  }

  #compactLive(): boolean {
    const hourMs = this.#hours.liveHourMs;
    if (hourMs === undefined || performance.now() < this.#compactAfterMs) return false;
    const compacted = this.#attempt(() => this.#hours.use(hourMs, (file) => file.compactNext(this.#nowMs - GRACE_MS)));
    if (compacted === undefined) this.#compactAfterMs = performance.now() + RETRY_MS;
    return compacted ?? false;
  }

  #stepJob(): boolean {
    if (this.#attempt(() => this.#job?.next().done) !== false) this.#job = undefined;
    return this.#job !== undefined;
  }

  #attempt<T>(work: () => T): T | undefined {
    try {
      return work();
    } catch (error) {
      if (!isCorrupt(error)) this.#warn(say.cannotTidy({ folder: this.#hours.folder, cause: messageOf(error) }));
    }
  }

  #measure(): number {
    const { folder } = this.#hours;
    return this.freeBytes = freeBytesOf(existsSync(folder) ? folder : dirname(folder));
  }

  *#round(retention: Retention): Generator<void> {
    const hours = this.#hours;
    const sincePurgeMs = Math.abs(this.#nowMs - this.#purgedAtMs);
    if (sincePurgeMs >= (this.#measure() < retention.minFreeBytes ? GRACE_MS : MINUTE_MS)) {
      this.#purgedAtMs = this.#nowMs;
      yield* this.#purge();
    }
    for (const [hourMs, changedMs] of [...hours.unclosed]) {
      if (!this.#isCurrent(hourMs) && performance.now() - changedMs > GRACE_MS) yield* this.#close(hourMs);
    }
    this.#uninspected ??= listHours(hours.folder);
    for (const hourMs of this.#uninspected.splice(-100)) yield hours.inspect(hourMs);
  }

  #isCurrent(hourMs: number): boolean {
    return hourMs === this.#hours.liveHourMs || hourMs === hourOf(this.#nowMs);
  }

  /** Gives up if the hour changes meanwhile, and tells whether it is summarised. */
  *#close(hourMs: number): Generator<void, boolean> {
    const hours = this.#hours;
    if (!hours.has(hourMs)) return !hours.unclosed.delete(hourMs);
    let isSummarised = false;
    try {
      const file = hours.use(hourMs, (file) => file);
      const { revision } = file;
      const steps = file.summarise();
      while (!hours.use(hourMs, () => steps.next().done)) {
        yield;
        if (file.revision !== revision) return false;
      }
      isSummarised = true;
      const hasLeft = hours.use(hourMs, () => file.leaveWal());
      hours.release(hourMs);
      if (hasLeft) hours.unclosed.delete(hourMs);
      else hours.unclosed.set(hourMs, performance.now());
    } catch (error) {
      if (isCorrupt(error)) return false;
      hours.unclosed.set(hourMs, performance.now() + RETRY_MS);
      const path = hourPath(hours.folder, hourMs);
      if (!hours.isDenied(hourMs)) this.#warn(say.cannotClose({ path, cause: messageOf(error) }));
    }
    return isSummarised;
  }

  *#purge(): Generator<void> {
    const { folder, unusable } = this.#hours;
    // Read afresh at each hour: the site may have been given a longer retention meanwhile.
    const cutoffMs = (keep: "keepMs" | "keepSummariesMs"): number =>
      this.#clock.cutoffMs(this.#nowMs, this.#retention![keep]);
    this.#attempt(() => this.#clock.save());
    for (const hourMs of listHours(folder)) {
      const isOld = hourMs + HOUR_MS <= cutoffMs("keepMs");
      const isShort = this.#measure() < this.#retention!.minFreeBytes;
      if (!isOld && !isShort) break;
      if (this.#isCurrent(hourMs)) continue;
      const isArchived = hourMs + HOUR_MS <= cutoffMs("keepSummariesMs") || (yield* this.#archive(hourMs));
      // Where there is no room even for its summaries, an hour goes without them, or nothing could be written again.
      if (this.#isCurrent(hourMs) || (!isArchived && this.#measure() > this.#retention!.minFreeBytes / 2 + 1e5)) {
        continue;
      }
      yield unusable.removing(hourPath(folder, hourMs), () => this.#hours.remove(hourMs));
      if (!isOld && !this.#hours.has(hourMs)) this.#warn(say.purgedEarly({ folder }));
    }
    for (const { path, dayMs } of listDays(folder)) {
      unusable.removing(path, () => {
        if (dayMs + DAY_MS <= cutoffMs("keepMs")) {
          for (const name of namesIn(path)) if (name.includes(".sqlite.corrupt-")) rmSync(join(path, name));
        }
        if (existsSync(path) && namesIn(path).length === 0) rmdirSync(path);
      });
    }
    for (const { path, toMs } of listMonths(folder)) {
      if (toMs <= cutoffMs("keepSummariesMs")) unusable.removing(path, () => removeDatabase(path));
    }
  }

  /** Copies an hour's summaries to its month, and tells whether that is done. */
  *#archive(hourMs: number): Generator<void, boolean> {
    const hours = this.#hours;
    const path = monthPath(hours.folder, hourMs);
    const isSummarised = (): boolean => hours.read(hourMs, (reader) => reader.state()?.summarised === 1) ?? false;
    try {
      if (!isSummarised() && !(yield* this.#close(hourMs))) return false;
      for (const group of hours.read(hourMs, (reader) => [...reader.groups()]) ?? []) {
        const summaries = hours.read(hourMs, (reader) =>
          group.map(({ id, name }) => (
            { name, period: joinPeriods(reader.periods(id), hourMs), opening: reader.opening(id) }
          )));
        yield archive(path, summaries ?? []);
      }
      return isSummarised();
    } catch (error) {
      if (hours.unusable.isDenied(path)) return false;
      const cause = say.summariesLost({ path, cause: messageOf(error) });
      this.#warn(isCorrupt(error) ? say.summariesSetAside({ cause, keptAs: setAside(path) }) : cause);
      return false;
    }
  }
}
