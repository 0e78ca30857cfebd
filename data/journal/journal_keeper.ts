import { chmodSync, closeSync, existsSync, openSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { MessageError, messageOf } from "../../messages/error.ts";
import type { Message } from "../../messages/message.ts";
import { worded } from "../../messages/worded.ts";
import { DamageError, isCorrupt, isDiskFailure, NewerFormatError } from "../database.ts";
import { setAside } from "../files.ts";
import { say } from "../messages.ts";
import { JournalFile } from "./journal_file.ts";

/** Keeps site.sqlite usable: opens it when needed, and replaces it when it proves damaged. */
export class JournalKeeper {
  readonly #path: string;
  readonly #warn: (message: Message) => void;
  #file: JournalFile | undefined;

  constructor(path: string, warn: (message: Message) => void) {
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
      const [cause, keptAs] = [messageOf(error), setAside(this.#path)];
      const data = { ...worded("reason", cause), keptAs };
      this.#warn(say.journalSetAside({ path: this.#path, cause, keptAs }));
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
      throw new DamageError(say.fileEmpty);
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
    const failure = say.unusable({ path: this.#path, cause: messageOf(error) });
    if (error instanceof NewerFormatError) return new MessageError(failure);
    if (isDiskFailure(error)) return new MessageError(say.freeSpace({ cause: failure }));
    return this.#file ? error : new MessageError(say.checkOwner({ cause: failure }));
  }
}
