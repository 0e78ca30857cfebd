import { Buffer } from "node:buffer";
import { appendFile, mkdir, readdir, readFile, rm, stat } from "node:fs/promises";
import { join } from "node:path";
import { messageOf } from "../../../messages/error.ts";
import type { Message } from "../../../messages/message.ts";
import { type Clock, systemClock, within } from "../../base/clock.ts";
import { DiskCalls, unlessStalled } from "../../base/disk_calls.ts";
import type { Log } from "../../base/log.ts";
import { slices } from "../../base/turns.ts";
import type { Feature } from "../../core/feature.ts";
import { DEFAULT_LOGS, type LogLine, type LogQuery, type LogsConfig, type LogsSite, type LogsView } from "./api.ts";
import { formatLine, parseLines } from "./log_lines.ts";
import { say } from "./messages.ts";

const MAX_WAITING = 2000;
/** Kept in memory too, for when the disk does not answer. */
const MAX_RECENT = 1000;
/** How long a reader waits for the disk, and how long a stop does. */
const PATIENCE_MS = { read: 1000, flush: 2000 };
/** A busy day is cut into parts, so that the oldest can go and a page reads little. */
const MAX_PART_BYTES = 1e6;
const NAME = /^(\d{4}-\d\d-\d\d)(?:\.(\d+))?\.log$/;

type Part = { name: string; date: string; number: number; bytes: number };

/** Passes messages on, and keeps them in a file for each UTC date. It never waits for the disk, and never throws. */
export class LogFiles implements Log {
  readonly #folder: string;
  readonly #options: { clock: Pick<Clock, "utc">; echo: Log };
  /** Nothing is removed until the site has said how much to keep. */
  #config: LogsConfig | undefined;
  readonly #waiting: string[] = [];
  readonly #recent: string[] = [];
  readonly #reads = new DiskCalls(PATIENCE_MS.read);
  #writing: Promise<void> | undefined;
  #part: Part | undefined;
  #dropped = 0;
  #untold = 0;

  constructor(folder: string, options: { clock: Pick<Clock, "utc">; echo: Log }) {
    this.#folder = folder;
    this.#options = options;
  }

  configure(config: LogsConfig): void {
    if (JSON.stringify(config) !== JSON.stringify(this.#config)) this.#part = undefined;
    this.#config = config;
  }

  info(message: Message): void {
    this.#options.echo.info(message);
    this.#add(message, "info");
  }

  warn(message: Message): void {
    this.#options.echo.warn(message);
    this.#add(message, "warning");
  }

  /** Resolves once all is on disk, or the disk has been given up. */
  async flush(limitMs: number = PATIENCE_MS.flush): Promise<void> {
    if (this.#writing) await within(this.#writing, { clock: systemClock, limitMs });
  }

  /** Answers from memory as far as the disk does not, and then says so in the first line. */
  async read({ limit, date, level, text = "" }: LogQuery): Promise<LogsView> {
    await this.flush(PATIENCE_MS.read);
    const wanted = text.toLowerCase();
    const isWanted = (line: LogLine): boolean =>
      (!level || line.level === level) && (!date || line.time.startsWith(date)) &&
      [line.message, line.messageKo].some((words) => words?.toLowerCase().includes(wanted));
    const recent = (): LogLine[] => [...parseLines(this.#recent.join(""))];
    let inMemory = this.#writing ? recent() : [];
    const before = inMemory.at(-1)?.time;
    let stored: Pick<LogsView, "dates" | "lines"> = { dates: [], lines: [] };
    const notes: LogLine[] = [];
    try {
      stored = await this.#readFiles({ limit, date }, (line) => !(before && line.time >= before) && isWanted(line));
    } catch (error) {
      inMemory = recent();
      const stamp = { level: "warning", utcMs: this.#options.clock.utc() } as const;
      notes.push(...parseLines(formatLine(say.fromMemory({ cause: messageOf(error) }), stamp)));
    }
    return {
      dates: [...new Set([...inMemory.map(({ time }) => time.slice(0, 10)), ...stored.dates])],
      lines: [...notes, ...inMemory.filter(isWanted), ...stored.lines].slice(0, limit),
      dropped: this.#dropped,
    };
  }

  async #readFiles(
    { limit, date }: LogQuery,
    isWanted: (line: LogLine) => boolean,
  ): Promise<Pick<LogsView, "dates" | "lines">> {
    const parts = (await this.#reads.make(this.#folder, () => this.#parts())).reverse();
    const lines: LogLine[] = [];
    for (const { name } of parts.filter((part) => !date || part.date === date)) {
      if (lines.length === limit) break;
      const text = await this.#reads.make(join(this.#folder, name), (path) => readFile(path, "utf8")).catch(
        unlessStalled,
      );
      for await (const slice of slices(parseLines(text ?? ""))) {
        if (lines.push(...slice.filter(isWanted).slice(0, limit - lines.length)) === limit) break;
      }
    }
    return { dates: parts.map(({ date }) => date), lines };
  }

  #add(message: Message, level: LogLine["level"]): void {
    const line = formatLine(message, { level, utcMs: this.#options.clock.utc() });
    if (this.#recent.push(line) > MAX_RECENT) this.#recent.shift();
    if (this.#waiting.length >= MAX_WAITING) return this.#lose(1);
    this.#waiting.push(line);
    this.#writing ??= this.#write();
  }

  #lose(count: number): void {
    this.#dropped += count;
    this.#untold += count;
  }

  async #write(): Promise<void> {
    while (this.#waiting.length > 0) {
      const date = this.#waiting[0]!.slice(0, 10);
      const others = this.#waiting.findIndex((line, index) => index === 10 || !line.startsWith(date));
      const lines = this.#waiting.splice(0, others < 0 ? Infinity : others);
      const untold = this.#untold;
      const stamp = { level: "warning", utcMs: this.#options.clock.utc() } as const;
      // The empty line ends one that a full disk has cut.
      const note = untold > 0 ? `\n${formatLine(say.linesLost({ count: untold }), stamp)}` : "";
      try {
        await this.#append(date, note + lines.join(""));
        this.#untold -= untold;
      } catch {
        this.#part = undefined;
        this.#lose(lines.length);
      }
    }
    this.#writing = undefined;
  }

  async #append(date: string, text: string): Promise<void> {
    const part = this.#part?.date === date && this.#part.bytes < this.#partBytes
      ? this.#part
      : await this.#rotate(date);
    await appendFile(join(this.#folder, part.name), text);
    part.bytes += Buffer.byteLength(text);
  }

  get #partBytes(): number {
    return Math.min(MAX_PART_BYTES, (this.#config?.maxBytes ?? Infinity) / 10);
  }

  /** Dates are counted, not aged, so a wild clock removes no more than another day would. */
  async #rotate(date: string): Promise<Part> {
    await mkdir(this.#folder, { recursive: true, mode: 0o700 });
    const parts = await this.#parts();
    const last = parts.findLast((part) => part.date === date);
    const number = last ? last.number + Number(last.bytes >= this.#partBytes) : 0;
    const name = number === 0 ? `${date}.log` : `${date}.${number}.log`;
    const { days = Infinity, maxBytes = Infinity } = this.#config ?? {};
    const dates = new Set([date]);
    let bytes = 2 * this.#partBytes;
    for (const part of parts.filter((part) => part.name !== name).reverse()) {
      bytes += part.bytes;
      const isOld = !dates.has(part.date) && dates.size >= days;
      if (isOld || bytes > maxBytes) await rm(join(this.#folder, part.name), { force: true });
      else dates.add(part.date);
    }
    return this.#part = last?.name === name ? last : { name, date, number, bytes: 0 };
  }

  /** Oldest first. */
  async #parts(): Promise<Part[]> {
    const parts: Part[] = [];
    for (const name of await readdir(this.#folder).catch(() => [])) {
      const [, date, number = 0] = NAME.exec(name) ?? [];
      const info = date && await stat(join(this.#folder, name)).catch(() => {});
      if (date && info) parts.push({ name, date, number: Number(number), bytes: info.size });
    }
    return parts.sort((a, b) => a.date.localeCompare(b.date) || a.number - b.number);
  }
}

/** Has the log files follow each site's `logs`. A gateway with no data folder has none. */
export function logRetention(files: LogFiles | undefined): Feature<LogsSite> {
  return { apply: ({ logs = DEFAULT_LOGS }) => files?.configure(logs) };
}
