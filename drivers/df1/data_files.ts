import type { DataType } from "../driver.ts";

/** One kind of data table file. */
export interface FileType {
  letters: string;
  /** The TYPE field of the SLC commands. */
  code: number;
  /** For I/O, the TYPE that addresses the packed image instead of a slot. */
  imageCode?: number;
  elementBytes: number;
  type: DataType;
  /** The file of this type that a new program has. */
  usualFile?: number;
  /** The names of a structure's words. An empty name is the control word. */
  words?: readonly string[];
  /** The names of the control word's bits, from bit 15 down. */
  flags?: readonly string[];
}

const structure = { elementBytes: 6, type: "int16" } as const;

/** Every file type that has addresses. */
export const FILE_TYPES: readonly FileType[] = [
  { letters: "O", code: 0x8b, imageCode: 0x82, elementBytes: 2, type: "uint16", usualFile: 0 },
  { letters: "I", code: 0x8c, imageCode: 0x83, elementBytes: 2, type: "uint16", usualFile: 1 },
  { letters: "S", code: 0x84, elementBytes: 2, type: "uint16", usualFile: 2 },
  { letters: "B", code: 0x85, elementBytes: 2, type: "uint16", usualFile: 3 },
  { letters: "T", code: 0x86, ...structure, usualFile: 4, words: ["", "PRE", "ACC"], flags: ["EN", "TT", "DN"] },
  {
    letters: "C",
    code: 0x87,
    ...structure,
    usualFile: 5,
    words: ["", "PRE", "ACC"],
    flags: ["CU", "CD", "DN", "OV", "UN", "UA"],
  },
  {
    letters: "R",
    code: 0x88,
    ...structure,
    usualFile: 6,
    words: ["", "LEN", "POS"],
    flags: ["EN", "EU", "DN", "EM", "ER", "UL", "IN", "FD"],
  },
  { letters: "N", code: 0x89, elementBytes: 2, type: "int16", usualFile: 7 },
  { letters: "F", code: 0x8a, elementBytes: 4, type: "float32", usualFile: 8 },
  { letters: "ST", code: 0x8d, elementBytes: 84, type: "string" },
  { letters: "A", code: 0x8e, elementBytes: 2, type: "string" },
  { letters: "D", code: 0x8f, elementBytes: 2, type: "bcd16" },
  { letters: "L", code: 0x91, elementBytes: 4, type: "int32" },
];

/** Files 0, 1 and 2 are always O, I and S, and no other file is. */
const FIRST_USER_FILE = 3;

/** What one request can read from: a file (`N7`) or, for I/O addressed by slot, one slot of it (`I1:3`). */
export interface DataFile {
  kind: FileType;
  file: number;
  slot?: number;
}

/** The file type with these upper-case letters. */
export function fileType(letters: string): FileType | undefined {
  return FILE_TYPES.find((kind) => kind.letters === letters);
}

/** Whether a file is the input or the output image. */
export function isIo(kind: FileType): boolean {
  return kind.imageCode !== undefined;
}

/** Whether a controller can have a file of this type at this number. */
export function canExist({ kind, file }: DataFile): boolean {
  const fixed = kind.usualFile !== undefined && kind.usualFile < FIRST_USER_FILE;
  return fixed ? file === kind.usualFile : file >= FIRST_USER_FILE;
}

/** The name of a file's area. */
export function areaOf({ kind, file, slot }: DataFile): string {
  return `${kind.letters}${file}${slot === undefined ? "" : `:${slot}`}`;
}

/** The reverse of {@link areaOf}. Throws on a name that it did not make. */
export function fileOf(area: string): DataFile {
  const [, letters = "", file, slot] = /^([A-Z]+)(\d+)(?::(\d+))?$/.exec(area) ?? [];
  const kind = fileType(letters);
  if (!kind) throw new Error(`"${area}" is not a DF1 area`);
  return { kind, file: Number(file), slot: slot === undefined ? undefined : Number(slot) };
}
