import { existsSync } from "node:fs";
import { messageOf } from "../../messages/error.ts";
import type { Message } from "../../messages/message.ts";
import { Database, isCorrupt, NewerFormatError } from "../database.ts";
import { removeDatabase, setAside } from "../files.ts";
import { say } from "../messages.ts";
import { HourFile } from "./hour_file.ts";
import { HourReader } from "./hour_reader.ts";
import { HOUR_MS, hourPath } from "./layout.ts";
import { endOf } from "./packing.ts";
import { Unusable } from "./unusable.ts";

const MAX_OPEN_FILES = 4;

/** The hours' files, as the one thread that writes them sees them. */
export class HourFiles {
  /** The hours that are still to be closed, and when each last changed by the monotonic clock. */
  readonly unclosed = new Map<number, number>();
  /** The hour in which this run was last recorded as alive. */
  liveHourMs: number | undefined;
  readonly unusable: Unusable;
  readonly #open = new Map<number, HourFile>();
  readonly #isKept: (name: string) => boolean;
  readonly #warn: (message: Message) => void;
  #lostLiveHour = false;

  constructor(readonly folder: string, options: { isKept(name: string): boolean; warn(message: Message): void }) {
    this.#isKept = options.isKept;
    this.#warn = options.warn;
    this.unusable = new Unusable(options.warn);
  }

  /** After a failure on an hour: whether that belongs to another user, so that work has to go on without it. */
  isDenied(hourMs: number): boolean {
    return this.unusable.isDenied(hourPath(this.folder, hourMs));
  }

  has(hourMs: number): boolean {
    return this.#open.has(hourMs) || (hourMs >= 0 && existsSync(hourPath(this.folder, hourMs)));
  }

  /** Works on an hour's file, which is created or reopened if need be. A damaged one is set aside before it throws. */
  use<T>(hourMs: number, work: (file: HourFile) => T): T {
    return this.#guarded(hourMs, () => work(this.#file(hourMs)));
  }

  /** Changes an hour in one transaction. If its file is damaged, the change goes to a new one. */
  change(hourMs: number, work: (file: HourFile) => void): void {
    const attempt = (): void => this.use(hourMs, (file) => file.change(() => work(file)));
    try {
      attempt();
    } catch (error) {
      if (!isCorrupt(error)) throw error;
      attempt();
    }
    this.unclosed.set(hourMs, performance.now());
  }

  /** Reads an hour without reopening it. Gives nothing if its file is missing, damaged, denied or of a newer format. */
  read<T>(hourMs: number, work: (reader: HourReader) => T): T | undefined {
    if (!this.has(hourMs)) return undefined;
    try {
      return this.#guarded(hourMs, () => {
        const file = this.#open.get(hourMs);
        if (file) return work(file.read());
        using database = new Database(hourPath(this.folder, hourMs));
        return database.version() > 0 ? work(new HourReader(database, hourMs)) : undefined;
      });
    } catch (error) {
      if (!isCorrupt(error) && !(error instanceof NewerFormatError) && !this.isDenied(hourMs)) throw error;
    }
  }

  /** Notes an hour from before this start as unclosed, if it is. */
  inspect(hourMs: number): void {
    if (this.unclosed.has(hourMs)) return;
    if (this.read(hourMs, ({ database }) => database.pragma("journal_mode") === "wal")) {
      this.unclosed.set(hourMs, -Infinity);
    }
  }

  /** True once after the live hour's file was set aside, and the tags' present values with it. */
  takeLoss(): boolean {
    const lost = this.#lostLiveHour;
    this.#lostLiveHour = false;
    return lost;
  }

  release(hourMs: number): void {
    this.#open.get(hourMs)?.release();
    this.#open.delete(hourMs);
  }

  releaseAll(): void {
    for (const hourMs of this.#open.keys()) this.release(hourMs);
  }

  remove(hourMs: number): void {
    this.release(hourMs);
    this.unclosed.delete(hourMs);
    removeDatabase(hourPath(this.folder, hourMs));
  }

  #guarded<T>(hourMs: number, work: () => T): T {
    try {
      return work();
    } catch (error) {
      this.release(hourMs);
      if (isCorrupt(error)) {
        const path = hourPath(this.folder, hourMs);
        this.#warn(say.hourSetAside({ path, cause: messageOf(error), keptAs: setAside(path) }));
        this.unclosed.delete(hourMs);
        if (hourMs === this.liveHourMs) this.#lostLiveHour = true;
      }
      throw error;
    }
  }

  #file(hourMs: number): HourFile {
    const known = this.#open.get(hourMs);
    const file = known ?? new HourFile(hourPath(this.folder, hourMs), hourMs);
    // The map is in order of last use.
    this.#open.delete(hourMs);
    this.#open.set(hourMs, file);
    if (known) return file;
    if (!this.unclosed.has(hourMs)) this.unclosed.set(hourMs, performance.now());
    if (this.#open.size > MAX_OPEN_FILES) this.release(this.#open.keys().next().value!);
    if (!file.read().state()) this.#start(file);
    return file;
  }

  /** A new hour opens with what the one before it ended with. */
  #start(file: HourFile): void {
    const before = this.read(file.hourMs - HOUR_MS, (reader) => {
      // A run is left open only in a file that could not be changed.
      const leftMs = reader.hourMs === this.liveHourMs ? undefined : reader.state()?.alive;
      return reader.groups().flatMap((group) => {
        const kept = group.filter(({ name }) => this.#isKept(name));
        return reader.lastSamples(kept.map(({ id }) => id)).map((last, index) => (
          { name: kept[index]!.name, last: leftMs && last?.quality === "good" ? endOf(last, leftMs) : last }
        ));
      }).toArray();
    });
    file.start(() => {
      for (const { name, last } of before ?? []) if (last) file.putOpening(file.tagNamed(name), last);
    });
  }
}
