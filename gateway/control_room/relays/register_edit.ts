import { isDeepStrictEqual } from "node:util";
import { suggest } from "../../base/suggest.ts";
import { quoted } from "../../formats/config/fields.ts";
import type { Item } from "../../formats/config/item.ts";
import { MAX_RELAYS } from "./config.ts";
import { type Entry, ENTRY_FIELDS, entryKey, type EntryKind, FIELDS_OF } from "./entry.ts";
import { type Layout, parseRelayId } from "./layout.ts";
import { say } from "./messages.ts";

/** The most entries in a register. */
const MAX_ENTRIES = 20_000;

/** What an edit is checked against. */
export interface RegisterState {
  layout: Layout;
  entries: ReadonlyMap<string, Entry>;
  today: string;
}

/** Changes to the register, gathered and checked before any is stored. Mistakes are reported on their items. */
export class RegisterEdit {
  /** By key; only those that differ. */
  readonly changes = new Map<string, Entry>();
  readonly #state: RegisterState;

  constructor(state: RegisterState) {
    this.#state = state;
  }

  /** Sets the fields that `item` holds, and clears those that it holds empty. Gives the entry. */
  put(item: Item, { kind, id }: { kind: EntryKind; id: string }): Entry | undefined {
    const { layout, entries, today } = this.#state;
    if (kind === "relay" && !this.#checkRelay(item, id)) return undefined;
    const key = entryKey(kind, id);
    const before = entries.get(key) ?? {};
    const entry = readEntry(item, { kind, before });
    if (entry.fitted !== before.fitted && (entry.fitted ?? "") > today) {
      item.failAt("fitted", say.fittedInFuture({ date: entry.fitted!, today }));
    }
    const fixed = kind === "board" ? layout.boards.get(id)?.config?.cabinet : undefined;
    if (fixed !== undefined && entry.cabinet !== before.cabinet) {
      if ((entry.cabinet ?? fixed) !== fixed) {
        item.failAt("cabinet", say.fixedCabinet({ board: id, cabinet: fixed }));
      }
      keepCabinet(entry, before);
    } else if (kind === "board" && entry.cabinet === layout.boards.get(id)?.cabinet) keepCabinet(entry, before);
    const exists = { cabinet: layout.cabinets, board: layout.boards, relay: layout.positions }[kind].has(id);
    if (exists && isDeepStrictEqual(entry, before)) return entry;
    if (!entries.has(key) && entries.size + this.changes.size >= MAX_ENTRIES) {
      return item.fail(say.registerFull({ limit: MAX_ENTRIES }));
    }
    this.changes.set(key, entry);
    return entry;
  }

  /** The cabinet of a board, with the changes so far. */
  cabinetOf(board: string): string | undefined {
    const known = this.#state.layout.boards.get(board);
    return known?.config?.cabinet ?? this.changes.get(entryKey("board", board))?.cabinet ?? known?.cabinet;
  }

  #checkRelay(item: Item, id: string): boolean {
    const { boards } = this.#state.layout;
    const { board = "", number = Infinity } = parseRelayId(id) ?? {};
    if (number > MAX_RELAYS) item.fail(say.notRelayId({ id: quoted(id), max: MAX_RELAYS }));
    else if (!boards.has(board) && !this.changes.has(entryKey("board", board))) {
      const advice = boards.size > 0 ? suggest(board, [...boards.keys()]) : undefined;
      const args = { board: quoted(board) };
      item.failAt("board", advice ? say.unknownBoard({ ...args, advice }) : say.noBoard(args));
    } else if (boards.get(board)?.config?.native && !this.#state.layout.positions.has(id)) {
      item.failAt("relay", say.beyondBoard({ board, number, max: boards.get(board)!.config!.relays.length }));
    } else return true;
    return false;
  }
}

/** Naming the cabinet that a board is in anyway is no change. */
function keepCabinet(entry: Entry, before: Entry): void {
  if (before.cabinet === undefined) delete entry.cabinet;
  else entry.cabinet = before.cabinet;
}

function readEntry(item: Item, { kind, before }: { kind: EntryKind; before: Entry }): Entry {
  const entry: Record<string, unknown> = { ...before };
  for (const [name, child] of item.content as Map<string, Item>) {
    const field = FIELDS_OF[kind].find((field) => field === name);
    const empty = typeof child.content === "string" && child.content.trim() === "";
    if (!field) {
      if (!empty) {
        child.failKey(
          say.unknownField({ kind: say[kind], field: quoted(name), advice: suggest(name, FIELDS_OF[kind]) }),
        );
      }
      continue;
    }
    const value = empty ? undefined : ENTRY_FIELDS[field].read(child);
    if (value === undefined || value === false || value === "") delete entry[field];
    else entry[field] = value;
  }
  return entry;
}
