import { existsSync } from "node:fs";
import { messageOf } from "../../messages/error.ts";
import type { Message } from "../../messages/message.ts";
import { deniedPartOf } from "../files.ts";
import { say } from "../messages.ts";

const MOST_LISTED = 100;

/** The history's files and folders that work goes on without. Each is told of once, and listed until it is mended. */
export class Unusable {
  readonly #warn: (message: Message) => void;
  readonly #byPath = new Map<string, { message: Message; holds(): boolean }>();

  constructor(warn: (message: Message) => void) {
    this.#warn = warn;
  }

  /** After a failure on a file: whether its owner explains that, in which case it is noted. */
  isDenied(file: string): boolean {
    const path = deniedPartOf(file);
    if (path) this.#note(path, { message: say.denied({ path }), holds: () => deniedPartOf(file) === path });
    return path !== undefined;
  }

  /** Removes something old. A failure costs only that. */
  removing(path: string, remove: () => void): void {
    try {
      remove();
    } catch (error) {
      if (this.isDenied(path)) return;
      this.#note(path, { message: say.unusable({ path, cause: messageOf(error) }), holds: () => existsSync(path) });
    }
  }

  list(): Message[] {
    for (const [path, { holds }] of this.#byPath) if (!holds()) this.#byPath.delete(path);
    return [...this.#byPath.values()].map(({ message }) => message);
  }

  #note(path: string, entry: { message: Message; holds(): boolean }): void {
    if (this.#byPath.has(path) || this.#byPath.size >= MOST_LISTED) return;
    this.#byPath.set(path, entry);
    this.#warn(entry.message);
  }
}
