import type { Cancel, Failure, Text, Wire } from "../driver.ts";
import { MAX_ID, PAGE_RECORDS, RECORD_BYTES, TOP_BIT } from "./frames.ts";
import { say } from "./messages.ts";

/** A record waits for its board's turn this long, plus the time that fetching its page again would take. */
const KEEP_MS = 100;

/** The longest that a record of a page of this size waits for its board's turn. */
export function keepMs(charMs: number, pageBytes = PAGE_RECORDS * RECORD_BYTES): number {
  return KEEP_MS + pageBytes * charMs;
}

/** Asks the master for the records from this index on. */
type FetchPage = (first: number) => Promise<Uint8Array | Failure>;

/**
 * One master board's list of its boards. One reply holds up to 23 of them, so the others' records are kept for a moment.
 * Each is handed out once, so that two reads of a board are always two answers of the master.
 */
export class MasterList {
  readonly #id: number;
  readonly #wire: Wire;
  /** By board: the first index of the page on which to look for it. */
  readonly #pageOf = new Map<number, number>();
  readonly #unread = new Map<number, Uint8Array>();
  /** The boards whose last read got no maps. */
  readonly #missed = new Set<number>();
  #cancelExpiry: Cancel | undefined;

  constructor(id: number, wire: Wire) {
    this.#id = id;
    this.#wire = wire;
  }

  /** A board's maps. A search that is cut short goes on from where it was at the next call. */
  async maps(board: number, fetchPage: FetchPage): Promise<Uint8Array | Failure> {
    this.#missed.add(board);
    const asked = new Set<number>();
    for (let first = this.#pageOf.get(board) ?? 0; !this.#unread.has(board);) {
      this.#pageOf.set(board, first);
      if (asked.has(first)) return unheard(say.unlisted({ master: this.#id, board }));
      asked.add(first);
      const page = await fetchPage(first);
      if ("kind" in page) return page;
      this.#keep(page, first);
      const more = page.length === PAGE_RECORDS * RECORD_BYTES && first + PAGE_RECORDS < MAX_ID;
      first = more ? first + PAGE_RECORDS : 0;
    }
    const record = this.#unread.get(board)!;
    this.#unread.delete(board);
    if (record[0]! & TOP_BIT) return unheard(say.silentBoard({ master: this.#id, board }));
    this.#missed.delete(board);
    return record.subarray(1);
  }

  /** Whether a board's last read failed. */
  missed(board: number): boolean {
    return this.#missed.has(board);
  }

  /** Drops the kept records, so that the next read of any board asks the master. */
  forget(): void {
    this.#cancelExpiry?.();
    this.#unread.clear();
  }

  #keep(page: Uint8Array, first: number): void {
    this.forget();
    for (let at = 0; at < page.length; at += RECORD_BYTES) {
      const board = page[at]! & MAX_ID;
      this.#pageOf.set(board, first);
      this.#unread.set(board, page.subarray(at, at + RECORD_BYTES));
    }
    this.#cancelExpiry = this.#wire.after(keepMs(this.#wire.charMs, page.length), () => this.#unread.clear());
  }
}

function unheard(reason: Text): Failure {
  return { kind: "timeout", reason, relayed: true };
}
