/**
 * Reads the pages of an SQLite file by themselves, as https://www.sqlite.org/fileformat2.html lays them out. SQLite
 * gives up at a bad header or at the first bad page, and its own recovery is not built into Deno.
 */
import { Buffer } from "node:buffer";
import { closeSync, fstatSync, openSync, readSync } from "node:fs";

/** SQLite's default, which the journal has always had. A damaged header is not asked. */
export const PAGE_BYTES = 4096;
const [INDEX_BRANCH, TABLE_BRANCH, INDEX_LEAF, TABLE_LEAF] = [2, 5, 10, 13];
const [HEADER_BYTES, LOG_HEADER_BYTES, FRAME_HEADER_BYTES] = [100, 32, 24];
const INTEGER_BYTES = [0, 1, 2, 3, 4, 6, 8, 8, 0, 0];

export type Field = null | number | string | Uint8Array;

export interface Cell {
  /** Only in a table that has row numbers. */
  rowid?: number;
  /** Nothing if the record does not read. */
  fields(): Field[] | undefined;
}

/** The pages that a root leads to, and the count of those that it names in vain. */
export interface Tree {
  pages: Set<number>;
  lost: number;
}

/** A file as of the last whole commit in its log. It never writes, and a part that the disk cannot read is missing. */
export class PageReader implements Disposable {
  readonly count: number;
  readonly #file: number | undefined;
  readonly #log: number | undefined;
  /** Where in the log each page was written last. */
  readonly #logged = new Map<number, number>();

  constructor(path: string) {
    [this.#file, this.#log] = [path, `${path}-wal`].map(openIfThere);
    this.#readLog();
    const stored = this.#file === undefined ? 0 : Math.ceil(fstatSync(this.#file).size / PAGE_BYTES);
    this.count = this.#logged.keys().reduce((highest, number) => Math.max(highest, number), stored);
  }

  /** The records of a page. One of no known type is tried as a table's leaf: it may be just that byte that is wrong. */
  cells(number: number): Cell[] {
    const page = this.#page(number);
    const type = page?.[headerAt(number)];
    if (!page || type === TABLE_BRANCH) return [];
    const isIndex = type === INDEX_BRANCH || type === INDEX_LEAF;
    return offsetsOf(page, number).map((offset) => {
      const [size, next] = varint(page, type === INDEX_BRANCH ? offset + 4 : offset);
      const [rowid, start] = isIndex ? [undefined, next] : varint(page, next);
      return { rowid, fields: () => fieldsOf(this.#payload(page, { start, size, isIndex })) };
    });
  }

  tree(root: number): Tree {
    const tree: Tree = { pages: new Set([root]), lost: 0 };
    // A set's iterator also gives what is added meanwhile, and a loop of pages ends by itself.
    for (const number of tree.pages) {
      const page = this.#page(number);
      const type = page?.[headerAt(number)];
      if (type === INDEX_BRANCH || type === TABLE_BRANCH) {
        for (const at of [...offsetsOf(page!, number), headerAt(number) + 8]) tree.pages.add(page!.readUInt32BE(at));
      } else if (type !== INDEX_LEAF && type !== TABLE_LEAF) tree.lost++;
    }
    return tree;
  }

  /** The pages that are no longer in use, and may hold old rows. Nothing if their list is damaged. */
  freePages(): Set<number> | undefined {
    const first = this.#page(1);
    if (first?.toString("latin1", 0, 6) !== "SQLite") return undefined;
    const free = new Set<number>();
    for (let trunk = first.readUInt32BE(32); trunk !== 0;) {
      const page = this.#page(trunk);
      if (!page || free.has(trunk) || page.readUInt32BE(4) > PAGE_BYTES / 4 - 2) return undefined;
      free.add(trunk);
      for (let leaf = page.readUInt32BE(4); leaf > 0; leaf--) free.add(page.readUInt32BE(4 + 4 * leaf));
      trunk = page.readUInt32BE(0);
    }
    return free.size === first.readUInt32BE(36) ? free : undefined;
  }

  [Symbol.dispose](): void {
    for (const file of [this.#file, this.#log]) if (file !== undefined) closeSync(file);
  }

  #page(number: number): Buffer | undefined {
    if (!Number.isInteger(number) || number < 1 || number > this.count) return undefined;
    const logged = this.#logged.get(number);
    return logged ? read(this.#log, [logged, PAGE_BYTES]) : read(this.#file, [(number - 1) * PAGE_BYTES, PAGE_BYTES]);
  }

  /** What does not fit in a record's own page lies in a chain of others. */
  #payload(page: Buffer, { start, size, isIndex }: { start: number; size: number; isIndex: boolean }): Buffer {
    const share = (part: number): number => Math.floor((PAGE_BYTES - 12) * part / 255) - 23;
    const [least, most] = [share(32), isIndex ? share(64) : PAGE_BYTES - 35];
    if (size <= most) return page.subarray(start, start + size);
    const fitting = least + (size - least) % (PAGE_BYTES - 4);
    const end = start + (fitting <= most ? fitting : least);
    const parts = [page.subarray(start, end)];
    const seen = new Set<number>();
    let next = end + 4 <= PAGE_BYTES ? page.readUInt32BE(end) : 0;
    for (let left = size - (end - start), more; left > 0 && !seen.has(next) && (more = this.#page(next));) {
      seen.add(next);
      parts.push(more.subarray(4, Math.min(PAGE_BYTES, 4 + left)));
      [left, next] = [left - (PAGE_BYTES - 4), more.readUInt32BE(0)];
    }
    return Buffer.concat(parts);
  }

  #readLog(): void {
    const header = read(this.#log, [0, LOG_HEADER_BYTES]);
    if (!header) return;
    const word = (bytes: Buffer, at: number): number =>
      header[3]! & 1 ? bytes.readUInt32BE(at) : bytes.readUInt32LE(at);
    let [a, b] = [header.readUInt32BE(24), header.readUInt32BE(28)];
    const uncommitted = new Map<number, number>();
    for (let at = LOG_HEADER_BYTES;; at += FRAME_HEADER_BYTES + PAGE_BYTES) {
      const frame = read(this.#log, [at, FRAME_HEADER_BYTES + PAGE_BYTES]);
      if (!frame?.subarray(8, 16).equals(header.subarray(16, 24))) return;
      // The running checksum covers the frame's first 8 bytes and its page.
      for (let index = 0; index < frame.length; index = index === 0 ? FRAME_HEADER_BYTES : index + 8) {
        a = (a + word(frame, index) + b) >>> 0;
        b = (b + word(frame, index + 4) + a) >>> 0;
      }
      if (a !== frame.readUInt32BE(16) || b !== frame.readUInt32BE(20)) return;
      uncommitted.set(frame.readUInt32BE(0), at + FRAME_HEADER_BYTES);
      if (frame.readUInt32BE(4) === 0) continue;
      for (const [number, place] of uncommitted) this.#logged.set(number, place);
      uncommitted.clear();
    }
  }
}

function openIfThere(path: string): number | undefined {
  try {
    return openSync(path, "r");
  } catch (error) {
    if ((error as { code?: string }).code !== "ENOENT") throw error;
  }
}

/** What lies beyond the end of the file reads as zeros. */
function read(file: number | undefined, [position, length]: [number, number]): Buffer | undefined {
  const bytes = Buffer.alloc(length);
  try {
    return file !== undefined && readSync(file, bytes, 0, length, position) > 0 ? bytes : undefined;
  } catch {
    return undefined;
  }
}

function headerAt(number: number): number {
  return number === 1 ? HEADER_BYTES : 0;
}

function offsetsOf(page: Buffer, number: number): number[] {
  const header = headerAt(number);
  const first = header + (page[header] === INDEX_BRANCH || page[header] === TABLE_BRANCH ? 12 : 8);
  const length = Math.min(page.readUInt16BE(header + 3), (PAGE_BYTES - first) >> 1);
  return Array.from({ length }, (_, index) => page.readUInt16BE(first + 2 * index))
    .filter((offset) => offset >= first && offset <= PAGE_BYTES - 4);
}

function varint(bytes: Buffer, start: number): [value: number, next: number] {
  let value = 0;
  for (let at = start;; at++) {
    const byte = bytes[at] ?? 0;
    if (at === start + 8) return [value * 256 + byte, at + 1];
    value = value * 128 + (byte & 0x7f);
    if (byte < 0x80) return [value, at + 1];
  }
}

function fieldsOf(record: Buffer): Field[] | undefined {
  const fields: Field[] = [];
  const [headerBytes, first] = varint(record, 0);
  let at = headerBytes;
  for (let next = first, type; next < Math.min(headerBytes, record.length);) {
    [type, next] = varint(record, next);
    const size = type >= 12 ? Math.floor((type - 12) / 2) : INTEGER_BYTES[type] ?? Infinity;
    if (at + size > record.length) return undefined;
    fields.push(fieldOf(type, record.subarray(at, at += size)));
  }
  return at === record.length ? fields : undefined;
}

function fieldOf(type: number, bytes: Buffer): Field {
  if (type >= 12) return type % 2 === 1 ? bytes.toString("utf8").split("\0", 1)[0]! : bytes;
  if (type >= 8) return type - 8;
  if (type === 7) return bytes.readDoubleBE();
  if (type === 6) return Number(bytes.readBigInt64BE());
  return type === 0 ? null : bytes.readIntBE(0, bytes.length);
}
