import { Buffer } from "node:buffer";
import type { Message } from "../../messages/message.ts";
import { say } from "./messages.ts";

const MAX_WAITING_BYTES = 1 << 20;
/** A pipe takes this much whole, so that the lines of two streams that share one do not mix. */
const PIECE_BYTES = 4096;
const MAX_LINE_CHARS = 16_384;

interface OutletOptions {
  name: string;
  /** Gives how many bytes it wrote, or 0 if it cannot. */
  write(bytes: Uint8Array<ArrayBuffer>): Promise<number>;
  /** Told once when lines begin to be lost, and once when that has ended. */
  tell(message: Message): void;
}

/** The lines on their way to one stream. Those that find no room are counted, and the count takes their place. */
export class Outlet {
  /** Grows for as long as the stream is read. */
  writtenBytes = 0;
  readonly #options: OutletOptions;
  #lines: Buffer[] = [];
  #waitingBytes = 0;
  #lost = 0;
  #writing = false;

  constructor(options: OutletOptions) {
    this.#options = options;
  }

  get busy(): boolean {
    return this.#writing;
  }

  /** Never waits, and never throws. */
  print(text: string): void {
    for (const line of text.split("\n")) {
      const bytes = Buffer.from(`${line.slice(0, MAX_LINE_CHARS)}\n`);
      // The oldest go, so that the last words before an exit are kept.
      this.#lines.push(bytes);
      if ((this.#waitingBytes += bytes.length) > MAX_WAITING_BYTES) {
        this.#lose(this.#take(MAX_WAITING_BYTES / 2).length);
      }
    }
    if (!this.#writing) void this.#drain();
  }

  /** For an exit that cannot wait: starts one write of all that is left. */
  spill(): void {
    if (this.#lines.length > 0) void this.#options.write(Buffer.concat(this.#take(Infinity)));
  }

  /** The oldest lines that fit in so many bytes, and one at least. */
  #take(bytes: number): Buffer[] {
    let count = 0;
    for (const { length } of this.#lines) {
      if ((bytes -= length) < 0 && count > 0) break;
      this.#waitingBytes -= length;
      count++;
    }
    return this.#lines.splice(0, count);
  }

  #lose(count: number): void {
    const { name, tell } = this.#options;
    if (this.#lost === 0) queueMicrotask(() => tell(say.outputNotRead({ name })));
    this.#lost += count;
  }

  async #drain(): Promise<void> {
    const { name, tell } = this.#options;
    this.#writing = true;
    while (this.#lines.length > 0) {
      const count = this.#lost;
      const note = count > 0 ? say.outputLost({ name, count }) : undefined;
      const lines = this.#take(PIECE_BYTES);
      if (!await this.#writeAll(Buffer.concat(note ? [Buffer.from(`warning: ${note.en}\n`), ...lines] : lines))) {
        this.#lose(lines.length);
      } else if (note) {
        this.#lost -= count;
        tell(note);
      }
    }
    this.#writing = false;
  }

  async #writeAll(bytes: Uint8Array<ArrayBuffer>): Promise<boolean> {
    while (bytes.length > 0) {
      const count = await this.#options.write(bytes).catch(() => 0);
      if (count === 0) return false;
      this.writtenBytes += count;
      bytes = bytes.subarray(count);
    }
    return true;
  }
}
