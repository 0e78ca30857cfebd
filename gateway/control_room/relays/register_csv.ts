/** The register as a table: a row for each cabinet, each board and each relay. */

import { Item, type Source } from "../../formats/config/item.ts";
import type { SiteProblem } from "../../formats/config/problems.ts";
import { guarded } from "../../formats/sheets/csv.ts";
import { type Cell, readTable } from "../../formats/sheets/table.ts";
import { checkHeader, columnOf, REMARKS, underNoHeader, wordsOf } from "../../formats/sheets/titles.ts";
import { relayId } from "./config.ts";
import { type Entry, ENTRY_FIELDS, entryKey, type EntryKind, IDENTIFIER, RELAY_NUMBER } from "./entry.ts";
import type { Layout } from "./layout.ts";
import { say } from "./messages.ts";
import { RegisterEdit, type RegisterState } from "./register_edit.ts";

const DETAILS = (Object.keys(ENTRY_FIELDS) as (keyof Entry)[]).filter((name) => name !== "cabinet");
const COLUMNS = ["cabinet", "board", "relay", ...DETAILS];
const TITLES = wordsOf({
  cabinet: "제어반 캐비닛",
  board: "보드",
  relay: "릴레이 릴레이번호",
  name: "이름 명칭",
  model: "모델 모델명",
  switches: "제어대상 부하",
  rated_operations: "정격동작횟수",
  rated_age: "정격사용기간",
  fitted: "datefitted 설치일 설치일자",
  earlier_operations: "계수시작전동작횟수",
  spare: "예비",
  place: "배치순서",
  columns: "한줄의릴레이수",
}, COLUMNS);
const SPARE = wordsOf({ true: "o ○ 예", false: "x × 아니오 아니요" });
/** The register is read between scans, so a workbook must be small. */
const MAX_UNPACKED_BYTES = 8 * 2 ** 20;

export type Row = (string | number | boolean | null)[];

/** The header and the rows, in the order in which things stand. */
export function registerRows({ cabinets }: Layout): Row[] {
  const row = (place: Row, entry: Entry): Row => [...place, ...DETAILS.map((name) => entry[name] ?? null)].map(guarded);
  return [
    COLUMNS,
    ...[...cabinets.values()].flatMap(({ id: cabinet, entry, boards }) => [
      row([cabinet, null, null], entry),
      ...boards.flatMap(({ id: board, entry, positions }) => [
        row([cabinet, board, null], entry),
        ...positions.map(({ number, entry }) => row([cabinet, board, number], entry)),
      ]),
    ]),
  ];
}

interface Subject {
  kind: EntryKind;
  id: string;
  item: Item;
  /** On a relay's row these only say where it is. */
  cabinet?: Item;
  board?: string;
}

interface Import {
  changes: Map<string, Entry>;
  rows: number;
  /** With any of these, nothing may be stored. */
  problems: SiteProblem[];
}

interface ImportState extends RegisterState {
  /** The day of a position's last recorded replacement. */
  replacedOn(relay: string): string | undefined;
}

/** What a file would change. A column that it lacks, and anything that it has no row for, stays as it is. */
export function readRegisterCsv(bytes: Uint8Array, state: ImportState): Import {
  const problems: SiteProblem[] = [];
  const edit = new RegisterEdit(state);
  const subjects = readSubjects(bytes, problems);
  const seen = new Map<string, Item>();
  // Boards come first, so that a file may be sorted in any way.
  for (const subject of subjects.toSorted((a, b) => Number(a.kind === "relay") - Number(b.kind === "relay"))) {
    const { kind, id, item } = subject;
    const first = seen.getOrInsert(entryKey(kind, id), item);
    if (first !== item) item.fail(say.rowTwice({ id, row: first.place().split(":").at(-1)! }));
    else {
      const entry = edit.put(item, subject);
      if (entry && kind === "relay") checkRelayRow(subject, { entry, edit, state });
    }
  }
  problems.sort((a, b) => a.line - b.line || a.column - b.column);
  return { changes: edit.changes, rows: subjects.length, problems };
}

function checkRelayRow(
  { id, item, cabinet, board }: Subject,
  { entry, edit, state }: { entry: Entry; edit: RegisterEdit; state: ImportState },
): void {
  const home = edit.cabinetOf(board!);
  const before = state.layout.boards.get(board!)?.cabinet;
  if (cabinet?.content && cabinet.content !== home && cabinet.content !== before) {
    cabinet.fail(say.otherCabinet({ board: board!, cabinet: String(home) }));
  }
  const replaced = state.replacedOn(id);
  const changed = entry.fitted !== state.entries.get(entryKey("relay", id))?.fitted;
  if (replaced && changed && (entry.fitted ?? "") < replaced) {
    item.failAt("fitted", say.rowOutOfDate({ relay: id, date: replaced }));
  }
}

function readSubjects(bytes: Uint8Array, problems: SiteProblem[]): Subject[] {
  const needed = ["board", "relay"];
  const namesOf = (titles: string[]): string[] => titles.map((title) => columnOf(title, TITLES));
  const table = readTable(bytes, { file: "register", problems, needed, namesOf, maxUnpackedBytes: MAX_UNPACKED_BYTES });
  if (!table) return [];
  const { source, header, rows } = table;
  const names = header.map(({ text }) => text);
  checkHeader(table, { columns: COLUMNS });
  return problems.length > 0 ? [] : rows.flatMap((row) => subjectOf(row, { source, names }) ?? []);
}

function subjectOf(row: Cell[], { source, names }: { source: Source; names: string[] }): Subject | undefined {
  const item = new Item(source, { at: row[0]!.at });
  const cells = item.content = new Map<string, Item>();
  // A workbook's row ends at its last filled cell, and an empty cell clears its field.
  for (let index = 0; index < Math.max(row.length, names.length); index++) {
    const { text = "", at = row[0]!.at + index } = row[index] ?? {};
    if (REMARKS.test(names[index] ?? "")) continue;
    const cell = new Item(source, { key: names[index], at });
    cell.content = cell.key === "spare" ? SPARE.get(text.toLowerCase()) ?? text : text;
    if (cell.key) cells.set(cell.key, cell);
    else if (text) cell.fail(underNoHeader(text));
  }
  const take = (name: string): Item | undefined => {
    const cell = cells.get(name);
    cells.delete(name);
    return cell?.content ? cell : undefined;
  };
  const [boardCell, relayCell] = [take("board"), take("relay")];
  if (!boardCell) {
    const cabinet = take("cabinet");
    if (relayCell || !cabinet) {
      return item.fail(relayCell ? say.rowWithoutBoard : say.rowWithoutSubject);
    }
    const id = IDENTIFIER.read(cabinet);
    return id === undefined ? undefined : { kind: "cabinet", id, item };
  }
  const board = IDENTIFIER.read(boardCell);
  if (board === undefined) return undefined;
  if (!relayCell) return { kind: "board", id: board, item };
  const number = RELAY_NUMBER.read(relayCell);
  if (number === undefined) return undefined;
  return { kind: "relay", id: relayId(board, number), item, cabinet: take("cabinet"), board };
}
