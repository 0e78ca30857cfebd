import { readFileSync, rmSync } from "node:fs";
import { dirname } from "node:path";
import { crc32 } from "node:zlib";
import { messageOf } from "../../messages/error.ts";
import type { Message } from "../../messages/message.ts";
import { syncFolder, writeAtomically } from "../files.ts";
import type { JournalEntry } from "../store.ts";
import { say } from "./messages.ts";
import { PROTECTED_KINDS, READ_ONLY_KEY, READ_ONLY_KIND } from "./protected_kinds.ts";
import { entryOf, rowOf, sealed } from "./rows.ts";
import type { EntryRow } from "./schema.ts";
import { LOST, outranks, stateRowOf } from "./states.ts";

interface Copy {
  rows: EntryRow[];
  doubtMs?: number;
}

/**
 * The winning entries of the protected kinds: in memory, where damage to site.sqlite cannot change an answer, and in a
 * small file that outlasts its loss. The file is written after the journal, so it never holds more.
 */
export class Protection {
  /** Since when it is not known whether the site was read-only. */
  doubtMs: number | undefined;
  /** Whether it is known to be whole: read from a sound file, or from a journal. */
  isKnown = false;
  readonly #winners = new Map<string, EntryRow>();
  #saved: string | undefined;
  #isFailing = false;

  /** Takes in the copy. Says whether there was one. */
  load(path: string): "sound" | "damaged" | "missing" {
    try {
      const { checksum, ...copy } = JSON.parse(readFileSync(path, "utf8")) as Copy & { checksum: number };
      const text = JSON.stringify(copy);
      if (checksum !== crc32(text)) return "damaged";
      for (const row of copy.rows) this.offer(row);
      [this.doubtMs, this.isKnown, this.#saved] = [copy.doubtMs, true, text];
      return "sound";
    } catch (error) {
      return (error as { code?: string }).code === "ENOENT" ? "missing" : "damaged";
    }
  }

  /** Writes the copy if it differs. One that cannot be brought up to date is removed: it may lack a revocation. */
  save(path: string, warn: (message: Message) => void): void {
    const copy: Copy = { rows: this.rows(), doubtMs: this.doubtMs };
    const text = JSON.stringify(copy);
    if (text === this.#saved) return;
    try {
      writeAtomically(path, `${JSON.stringify({ checksum: crc32(text), ...copy })}\n`, { mode: 0o600 });
      [this.#saved, this.#isFailing] = [text, false];
    } catch (error) {
      if (!this.#isFailing) warn(say.copyNotWritten({ path, cause: messageOf(error) }));
      [this.#saved, this.#isFailing] = [undefined, true];
      try {
        for (const name of [path, `${path}.new`]) rmSync(name, { force: true });
      } catch {
        // The warning has named the file.
      }
    }
    syncFolder(dirname(path));
  }

  get isFailing(): boolean {
    return this.#isFailing;
  }

  /** Takes a sound row, or what stands in for a lost one. Gives whether it won. */
  offer(row: EntryRow): boolean {
    if (!row.state || !PROTECTED_KINDS.has(row.kind)) return false;
    const held = this.#winners.get(nameOf(row));
    if (held && !outranks(stateRowOf(row), stateRowOf(held))) return false;
    const { run, sequence, logical, time, kind, key, user, data, state, checksum } = row;
    this.#winners.set(nameOf(row), sealed({ run, sequence, logical, time, kind, key, user, data, state, checksum }));
    return true;
  }

  rows(): EntryRow[] {
    return [...this.#winners.values()];
  }

  /** Whether a lost entry outranks this one, which another file would then take for the state. */
  isOutdated(row: EntryRow): boolean {
    const held = this.#winners.get(nameOf(row));
    return held?.sequence === LOST && row.kind !== READ_ONLY_KIND && outranks(stateRowOf(held), stateRowOf(row));
  }

  /** Since when the position of the read-only switch is lost, if it is. */
  get switchLostMs(): number | undefined {
    const held = this.#winners.get(nameOf({ kind: READ_ONLY_KIND, key: READ_ONLY_KEY }));
    return this.doubtMs ?? (held?.sequence === LOST ? held.time : undefined);
  }

  /** As `Journal.state`. A lost deletion still deletes, a lost user or token is gone, and a lost switch is on. */
  state(kind: string): JournalEntry[] {
    if (kind === READ_ONLY_KIND && this.switchLostMs !== undefined) {
      return [this.switchEntry({ action: "read_only", lost: true }, this.switchLostMs)];
    }
    return this.rows().filter((row) => row.kind === kind && (row.sequence !== LOST || row.state === "final"))
      .sort((a, b) => a.key < b.key ? -1 : 1).map(entryOf);
  }

  /** An entry of the switch that is in no journal. */
  switchEntry(data: JournalEntry["data"], timeMs: number): JournalEntry {
    const place = { run: "", sequence: LOST, logical: 0 };
    return entryOf(rowOf({ ...place, timeMs, kind: READ_ONLY_KIND, key: READ_ONLY_KEY, data, state: "set" }));
  }
}

function nameOf({ kind, key }: Pick<EntryRow, "kind" | "key">): string {
  return `${kind} ${key}`;
}
