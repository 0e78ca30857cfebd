import type { Fact, Journal } from "../../../data/store.ts";
import { joined } from "../../../messages/message.ts";
import { messageIn, worded } from "../../../messages/worded.ts";
import type { Clock } from "../../base/clock.ts";
import { itemOf, unplacedSource } from "../../formats/config/item.ts";
import { nameProblem } from "../../formats/config/names.ts";
import type { SiteProblem } from "../../formats/config/problems.ts";
import { type EntryRef, RelayRefusal } from "./api.ts";
import type { BoardConfig } from "./config.ts";
import { type Entry, entryKey } from "./entry.ts";
import { type Layout, layOut } from "./layout.ts";
import { say } from "./messages.ts";
import { readRegisterCsv } from "./register_csv.ts";
import { RegisterEdit, type RegisterState } from "./register_edit.ts";

export const REGISTER_KIND = "relay_register";
const PROBLEMS_TOLD = 100;

/** New entries by key. Null removes one; it is not final, since a name may be used again. */
export type Changes = ReadonlyMap<string, Entry | null>;

/** The register's entries, and the layout that they make with the site file. It plans changes, and takes stored ones. */
export class Register {
  layout: Layout = layOut([], new Map());
  readonly #core: { journal: Journal; clock: Clock };
  readonly #entries = new Map<string, Entry>();
  #boards: readonly BoardConfig[] = [];
  #days: Intl.DateTimeFormat | undefined;
  #timeZone = "UTC";

  constructor(core: { journal: Journal; clock: Clock }) {
    this.#core = core;
  }

  async restore(): Promise<void> {
    const stored = await this.#core.journal.state(REGISTER_KIND);
    this.take(new Map(stored.map(({ key, data }) => [key, (data as { entry: Entry | null }).entry])));
  }

  follow(boards: readonly BoardConfig[], timeZone: string): void {
    [this.#boards, this.#timeZone, this.#days] = [boards, timeZone, undefined];
    this.layout = layOut(boards, this.#entries);
  }

  /** `2026-01-31` in the site's zone; today's unless a time is given. */
  day(utcMs = this.#core.clock.utc()): string {
    // Swedish writes dates as ISO 8601 does.
    return (this.#days ??= new Intl.DateTimeFormat("sv-SE", { timeZone: this.#timeZone })).format(utcMs);
  }

  /** The journal's entries for these changes. */
  facts(changes: Changes, user?: string): Fact[] {
    const timeMs = this.#core.clock.utc();
    return [...changes].map(([key, entry]) => ({
      kind: REGISTER_KIND,
      key,
      user,
      data: { entry },
      state: "set",
      timeMs,
    }));
  }

  take(changes: Changes): void {
    for (const [key, entry] of changes) {
      if (entry) this.#entries.set(key, entry);
      else this.#entries.delete(key);
    }
    this.layout = layOut(this.#boards, this.#entries);
  }

  planPut({ kind, id }: EntryRef, fields: Record<string, unknown>): { changes: Changes; entry: Entry } {
    const misnamed = kind === "relay" ? undefined : nameProblem(id);
    if (misnamed) throw new RelayRefusal(say.badId({ kind: say[kind], cause: misnamed }), { why: "bad_value" });
    const problems: SiteProblem[] = [];
    const shallow = (value: unknown): unknown => value && typeof value === "object" ? {} : value ?? "";
    const given = Object.entries(fields).map(([name, value]) => [name, shallow(value)]);
    const item = itemOf(Object.fromEntries(given), unplacedSource(problems));
    const edit = new RegisterEdit(this.#state());
    const entry = edit.put(item, { kind, id });
    if (entry && problems.length === 0) return { changes: edit.changes, entry };
    throw new RelayRefusal(joined(problems.map((problem) => messageIn(problem, "message")), "\n"), {
      why: "bad_value",
    });
  }

  planRemoval({ kind, id }: EntryRef): Changes {
    const key = entryKey(kind, id);
    if (kind === "cabinet" && this.layout.cabinets.get(id)?.boards.length) {
      throw new RelayRefusal(say.holdsBoards({ cabinet: id }), { why: "conflict" });
    }
    if (!this.#entries.has(key)) {
      throw new RelayRefusal(say.notRegistered({ kind: say[kind], id }), { why: "not_found" });
    }
    const board = kind === "board" ? this.layout.boards.get(id) : undefined;
    const orphans = board && !board.config ? board.positions.map(({ id }) => entryKey("relay", id)) : [];
    return new Map([key, ...orphans].map((key) => [key, null]));
  }

  planImport(bytes: Uint8Array, replacedMs: (relay: string) => number | undefined): { changes: Changes; rows: number } {
    const replacedOn = (relay: string): string | undefined => {
      const utcMs = replacedMs(relay);
      return utcMs === undefined ? undefined : this.day(utcMs);
    };
    const { problems, ...plan } = readRegisterCsv(bytes, { ...this.#state(), replacedOn });
    const [first] = problems;
    if (!first) return plan;
    const cause = messageIn(first, "message");
    throw new RelayRefusal(say.notImported({ count: problems.length, row: first.line, cause }), {
      why: "bad_value",
      problems: problems.slice(0, PROBLEMS_TOLD).map((problem) => ({
        row: problem.line,
        column: problem.column,
        ...worded("message", messageIn(problem, "message")),
      })),
    });
  }

  #state(): RegisterState {
    return { layout: this.layout, entries: this.#entries, today: this.day() };
  }
}
