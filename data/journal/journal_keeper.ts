import { chmodSync, closeSync, existsSync, openSync, renameSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { MessageError, messageOf } from "../../messages/error.ts";
import type { Message } from "../../messages/message.ts";
import { DamageError, isCorrupt, isDiskFailure, NewerFormatError } from "../database.ts";
import { asidePathOf, freeBytesOf, PROTECTION_FILE, removeDatabase, setAside, syncFolder } from "../files.ts";
import { say as sayOfStore } from "../messages.ts";
import { JournalFile } from "./journal_file.ts";
import { checkHeader, damageFacts, Mender } from "./mender.ts";
import { say } from "./messages.ts";
import { Protection } from "./protection.ts";
import { salvage, type Salvaged } from "./salvage.ts";
import type { Sharing } from "./sharing.ts";

/** How often a salvage or a copy for which there was no room is tried again. */
const RETRY_MS = 10_000;
/** What a salvage needs beyond the size of the old file: the new one's log. */
const SPARE_BYTES = 1 << 20;

/** Keeps site.sqlite usable: opens it when needed, mends its bad rows, and salvages it when more is damaged. */
export class JournalKeeper {
  readonly #path: string;
  readonly #copyPath: string;
  readonly #warn: (message: Message) => void;
  readonly #sharing: Pick<Sharing, "allow" | "forbid"> | undefined;
  #protection: Protection | undefined;
  #mender: Mender | undefined;
  /** While there is no room for a new file: the state of the old one, in memory and closed to writes. */
  #standIn: { file: JournalFile; cause: Message; failure: unknown } | undefined;
  #retryAtMs = 0;

  constructor(path: string, warn: (message: Message) => void, sharing?: Pick<Sharing, "allow" | "forbid">) {
    this.#path = path;
    this.#copyPath = join(dirname(path), PROTECTION_FILE);
    this.#warn = warn;
    this.#sharing = sharing;
  }

  /** If more than rows is damaged, the work is done on a new file, which has all that could be salvaged. */
  use<T>(work: (file: JournalFile) => T): T {
    try {
      let result: T;
      try {
        result = work(this.#file());
      } catch (error) {
        if (!this.#isDamage(error)) throw error;
        this.#replace(messageOf(error));
        result = work(this.#file());
      }
      this.#mend();
      return result;
    } catch (error) {
      throw this.#explained(error);
    }
  }

  /** Reads every page, and salvages the file if one is damaged. */
  check(): void {
    this.use(() => this.#mender?.check());
  }

  /** Takes note of what a search has skipped: entries as `LOGICAL-RUN`, or none if a whole page did not read. */
  reportDamage({ rows }: { rows: string[]; cause: Message }): void {
    const badRows = this.#mender?.file.badRows;
    if (!badRows) return;
    try {
      for (const [, logical, run = ""] of rows.map((name) => /^(\d+)-(.*)$/s.exec(name) ?? [])) {
        badRows.checkFound({ logical: Number(logical ?? -1), run });
      }
      if (rows.length === 0) badRows.meet({ table: "pages", id: "" });
    } catch {
      badRows.meet({ table: "pages", id: "" });
    }
    this.#mend();
  }

  close(): void {
    this.#sharing?.forbid();
    (this.#mender ?? this.#standIn)?.file.close();
    this.#mender = this.#standIn = undefined;
  }

  #file(): JournalFile {
    // An open file that is deleted would go on taking entries, and lose them all at the next start.
    if (this.#mender && !sizeOf(this.#path)) throw new DamageError(say.fileGone);
    if (this.#standIn && this.#isRetryDue()) {
      const hasRoom = freeBytesOf(dirname(this.#path)) > (sizeOf(this.#path) ?? 0) + SPARE_BYTES;
      if (hasRoom) this.#replace(this.#standIn.cause);
    }
    if (this.#protection?.isFailing && this.#mender && this.#isRetryDue()) this.#saveCopy();
    return (this.#standIn ?? (this.#mender ??= this.#open())).file;
  }

  #isRetryDue(): boolean {
    if (performance.now() < this.#retryAtMs) return false;
    this.#retryAtMs = performance.now() + RETRY_MS;
    return true;
  }

  /** The work that met a bad row is done, and must not fail or be done again for what mending meets. */
  #mend(): void {
    try {
      try {
        this.#mender?.mend();
      } catch (error) {
        if (!this.#isDamage(error)) throw error;
        this.#replace(messageOf(error));
      }
    } catch (error) {
      this.#warn(messageOf(this.#explained(error)));
    }
  }

  #open(): Mender {
    const path = this.#path;
    const protection = this.#protection ??= this.#loadCopy();
    if (existsSync(`${path}.salvaged`)) this.#swapIn();
    // SQLite takes an empty file for a new one, as it is only after a first start that got no further.
    const has = (name: string): boolean => existsSync(join(dirname(path), name));
    const [size, hasRun] = [sizeOf(path), protection.isKnown || has(PROTECTION_FILE) || has("site.cache")];
    if (size === undefined && hasRun) throw new DamageError(say.fileGone);
    if (size === 0 && (hasRun || has("history"))) throw new DamageError(sayOfStore.fileEmpty);
    makePrivate(path);
    checkHeader(path);
    const options = { protection, warn: this.#warn, onProtected: () => this.#saveCopy() };
    let mender: Mender;
    try {
      mender = new Mender(path, options);
      this.#sharing?.allow();
    } catch (error) {
      // A full disk must not stop the start.
      if (!isDiskFailure(error)) throw error;
      mender = new Mender(path, { ...options, alone: true });
    }
    protection.isKnown = true;
    this.#saveCopy();
    return mender;
  }

  #loadCopy(): Protection {
    const protection = new Protection();
    if (protection.load(this.#copyPath) === "damaged") this.#warn(say.copyDamaged({ path: this.#copyPath }));
    return protection;
  }

  #saveCopy(): void {
    this.#protection!.save(this.#copyPath, this.#warn);
  }

  /** The old file is not touched until the new one is whole, so a crash at any point costs only the time. */
  #replace(cause: Message): void {
    const [path, part] = [this.#path, `${this.#path}.salvaging`];
    const isRetry = this.#standIn !== undefined;
    this.close();
    const keptAs = sizeOf(path) === undefined ? undefined : asidePathOf(path);
    try {
      removeDatabase(part);
      makePrivate(part);
      const file = new JournalFile(part, { protection: this.#protection, alone: true });
      const reason = file.database.closeOnError(() => this.#fill(file, { cause, keptAs }));
      // Closing would keep quiet about a log that it could not empty.
      file.database.closeOnError((database) => database.pragma("journal_mode = delete"));
      file.close();
      renameSync(part, `${path}.salvaged`);
      this.#warn(say.damaged({ path, cause: reason }));
    } catch (failure) {
      removeDatabase(part);
      if (!isDiskFailure(failure) && !isOutOfRoom(failure)) throw failure;
      const file = new JournalFile(":memory:", { protection: this.#protection });
      const reason = this.#fill(file, { cause, noRoom: true });
      file.database.pragma("query_only = on");
      this.#standIn = { file, cause, failure };
      if (!isRetry) this.#warn(say.damaged({ path, cause: reason }));
    }
  }

  /** Gives what it has recorded of the damage. */
  #fill(file: JournalFile, { cause, keptAs, noRoom }: { cause: Message; keptAs?: string; noRoom?: true }): Message {
    const salvaged = salvage(this.#path, { into: file, stateOnly: noRoom });
    file.storeProtection();
    file.marks.set("holes");
    const reason = noRoom ? say.noRoomToSalvage({ cause }) : this.#outcome(salvaged, { cause, keptAs });
    file.append(damageFacts(reason, { ...salvaged, keptAs }));
    return reason;
  }

  #outcome({ lostState: _, ...counts }: Salvaged, { cause, keptAs }: { cause: Message; keptAs?: string }): Message {
    const { entries, values, files, lostRows, lostPages } = counts;
    if (entries + values + files === 0) {
      return (this.#protection!.isKnown ? say.lostButProtection : say.lostWithProtection)({ cause });
    }
    const loss = lostRows + lostPages === 0 ? say.noLoss : say.loss({ rows: lostRows, pages: lostPages });
    return say.salvaged({ cause, entries, values, files, loss, keptAs: keptAs ?? `${asidePathOf(this.#path)}-wal` });
  }

  #swapIn(): void {
    setAside(this.#path);
    syncFolder(dirname(this.#path));
    renameSync(`${this.#path}.salvaged`, this.#path);
    syncFolder(dirname(this.#path));
  }

  #isDamage(error: unknown): boolean {
    return !this.#standIn && isCorrupt(error) && error instanceof Error &&
      // A page from the other node that is no JSON says nothing of this file.
      (!(error instanceof SyntaxError) || error instanceof DamageError);
  }

  #explained(error: unknown): unknown {
    if (this.#standIn && /readonly/.test(String(error))) error = this.#standIn.failure;
    const failure = sayOfStore.unusable({ path: this.#path, cause: messageOf(error) });
    if (error instanceof NewerFormatError) return new MessageError(failure);
    if (isDiskFailure(error) || isOutOfRoom(error)) return new MessageError(sayOfStore.freeSpace({ cause: failure }));
    return this.#mender ?? this.#standIn ? error : new MessageError(sayOfStore.checkOwner({ cause: failure }));
  }
}

function sizeOf(path: string): number | undefined {
  return statSync(path, { throwIfNoEntry: false })?.size;
}

/** It holds password hashes. SQLite gives its log the same mode. */
function makePrivate(path: string): void {
  if (existsSync(path)) chmodSync(path, 0o600);
  else closeSync(openSync(path, "a", 0o600));
}

function isOutOfRoom(error: unknown): boolean {
  return ["ENOSPC", "EDQUOT"].includes((error as { code?: string } | undefined)?.code ?? "");
}
