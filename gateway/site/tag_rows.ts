/** The rows of a tag list, each as its tag's keys. */

import type { Message } from "../../messages/message.ts";
import { badValue } from "../formats/config/fields.ts";
import { Item } from "../formats/config/item.ts";
import { say as sayOfConfig } from "../formats/config/messages.ts";
import type { Cell, Table } from "../formats/sheets/table.ts";
import { checkHeader, REMARKS, underNoHeader } from "../formats/sheets/titles.ts";
import { say } from "./messages.ts";
import { COLUMN_FIELDS, COLUMNS, spelling } from "./tag_columns.ts";

/** A comma that cannot be a thousands mark. */
const DECIMAL_COMMA = /^(?![-+−]?[1-9]\d{0,2},\d{3}$)[-+−]?[\d.]*,\d+$/;

export interface TagRow {
  name: Cell;
  /** Nothing if the list has no such column. */
  device?: string;
  /** Those that are filled, by their columns. Numbers have a decimal point. */
  cells: Record<string, Cell>;
  /** By their titles. */
  remarks?: Record<string, string>;
}

/** Reports the rows and columns that cannot be read. `parent` is where the list is named. */
export function tagRows(table: Table, parent?: Item): TagRow[] {
  const { source, header, titles, rows } = table;
  const fail = (cell: Cell, message: Message): undefined => new Item(source, { parent, at: cell.at }).fail(message);
  const names = header.map((cell) => cell.text);
  checkHeader(table, { columns: COLUMNS, parent });
  const [nameAt, deviceAt] = [names.indexOf("name"), names.indexOf("device")];
  const fields = names.map((name) => Object.hasOwn(COLUMN_FIELDS, name) ? COLUMN_FIELDS[name] : undefined);
  const showsComma = rows.some((cells) =>
    cells.some(({ text }, at) => fields[at]?.schema.type === "number" && DECIMAL_COMMA.test(text))
  );
  const bitOnes = new Map<string, TagRow>();
  return rows.flatMap((cells) => {
    const name = cells[nameAt];
    if (!name?.text) return fail(name ?? cells[0]!, say.namelessRow) ?? [];
    const row: TagRow = { name, device: deviceAt < 0 ? undefined : cells[deviceAt]?.text ?? "", cells: {} };
    // A decimal comma with no quotes moves the later cells along, which nothing else shows if the last was empty.
    const split = source.decimalComma === false && cells.length > header.length
      ? cells.findIndex(({ text }, at) =>
        fields[at]?.schema.type === "number" && /^[-+]?\d+,\d+$/.test(`${text},${cells[at + 1]?.text}`)
      )
      : -1;
    if (split >= 0) {
      const number = `${cells[split]!.text},${cells[split + 1]!.text}`;
      return fail(cells[split]!, say.splitNumber({ column: names[split]!, number })) ?? [];
    }
    for (const [index, cell] of cells.entries()) {
      const [column, field] = [names[index], fields[index]];
      if (!cell.text) continue;
      if (!column) fail(cell, underNoHeader(cell.text));
      else if (!field) {
        if (REMARKS.test(column)) (row.remarks ??= {})[titles[index]!] = cell.text;
      } else if (field.schema.type !== "number") row.cells[column] = respelt(cell, spelling(column, cell.text));
      else if (isAmbiguous(cell.text, source.decimalComma || showsComma)) {
        // A workbook's number cannot be given a zero at its end.
        const problem = isAmbiguous(cell.text, source.decimalComma) ? sayOfConfig.ambiguousMark : say.thousandsMark;
        const tag = new Item(source, { parent, key: name.text });
        new Item(source, { parent: tag, at: cell.at }).fail(badValue(column, cell.text, problem));
      } else row.cells[column] = respelt(cell, pointed(cell.text));
    }
    const { address } = row.cells;
    const shown = address && table.decimals?.get(address.at);
    const doubt = shown && takeDecimalAddress(row, { shown, bitOnes });
    if (doubt) fail(address, doubt);
    return [row];
  });
}

/** An address that a workbook keeps as a number has lost the zeros at its end. Takes it as it shows, or gives the doubt. */
function takeDecimalAddress(
  row: TagRow,
  { shown, bitOnes }: { shown: string; bitOnes: Map<string, TagRow> },
): Message | undefined {
  const { address, type } = row.cells;
  const isWhole = /\.0+$/.test(shown);
  if (isWhole && !type) return say.registerOrBit({ address: shown });
  if (!isWhole || type!.text === "bool") row.cells.address = respelt(address!, shown);
  const isTwice = /\.10*$/.test(shown) && bitOnes.getOrInsert(`${row.device} ${shown}`, row) !== row;
  return isTwice ? say.bitOneOrTen({ address: shown }) : undefined;
}

function respelt(cell: Cell, text: string): Cell {
  return text === cell.text ? cell : { text, at: cell.at };
}

function isAmbiguous(text: string, decimalComma: boolean | undefined): boolean {
  return /^[-+−]?[1-9]\d{0,2}[.,]\d{3}$/.test(text) && (decimalComma || text.includes(","));
}

/** What is no number stays as it is, for the message that says so. */
function pointed(text: string): string {
  const plain = text.replace(/^−/, "-");
  if (/^[-+]?[1-9]\d{0,2}(,\d{3})+\.\d+$|^[-+]?[1-9]\d{0,2}(,\d{3}){2,}$/.test(plain)) return plain.replaceAll(",", "");
  if (/^[-+]?[1-9]\d{0,2}(\.\d{3})+,\d+$/.test(plain)) return plain.replaceAll(".", "").replace(",", ".");
  return /^[-+]?\d*,\d+(e[-+]?\d+)?$/i.test(plain) ? plain.replace(",", ".") : plain;
}
