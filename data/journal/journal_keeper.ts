import { chmodSync, closeSync, existsSync, openSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { messageOf } from "../../messages/error.ts";
import { isCorrupt, isDiskFailure, NewerFormatError } from "../database.ts";
import { setAside } from "../files.ts";
import { JournalFile } from "./journal_file.ts";

/** Keeps site.sqlite usable: opens it when needed, and replaces it when it proves damaged. */
export class JournalKeeper {
  readonly #path: string;
  readonly #warn: (message: string) => void;
  #file: JournalFile | undefined;

  constructor(path: string, warn: (message: string) => void) {
    this.#path = path;
    this.#warn = warn;
  }

  /** If the file is damaged, the work is done on a new one, whose first entry says so. */
  use<T>(work: (file: JournalFile) => T): T {
    try {
      return work(this.#file ??= this.#open());
    } catch (error) {
      if (!isCorrupt(error)) throw this.#explained(error);
      this.close();
      const data = { reason: messageOf(error), keptAs: setAside(this.#path) };
      this.#warn(`${this.#path} is damaged (${data.reason}): it is now ${data.keptAs}, and the journal starts empty`);
      this.#file = this.#open();
      this.#file.append([{ kind: "journal", key: "damaged", data }]);
      return work(this.#file);
    }
  }

  close(): void {
    this.#file?.close();
    this.#file = undefined;
  }

  #open(): JournalFile {
    // SQLite takes an empty file for a new one, as it is only after a first start that got no further.
    const hasRun = ["history", "site.cache"].some((name) => existsSync(join(dirname(this.#path), name)));
    if (hasRun && statSync(this.#path, { throwIfNoEntry: false })?.size === 0) {
      throw new SyntaxError("the file is empty");
    }
    // It holds password hashes. SQLite gives its log the same mode.
    if (existsSync(this.#path)) chmodSync(this.#path, 0o600);
    else closeSync(openSync(this.#path, "a", 0o600));
    try {
      return new JournalFile(this.#path);
    } catch (error) {
      // A full disk must not stop the start.
      if (!isDiskFailure(error)) throw error;
      return new JournalFile(this.#path, { alone: true });
    }
  }

  #explained(error: unknown): unknown {
    const failure = `cannot use ${this.#path}: ${messageOf(error)}`;
    if (error instanceof NewerFormatError) return new Error(failure);
    if (isDiskFailure(error)) return new Error(`${failure} (free some space, or check the disk)`);
    return this.#file ? error : new Error(`${failure} (check its disk and its owner)`);
  }
}
