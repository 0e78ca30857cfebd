import { escaped, MAIN } from "./xlsx_xml.ts";

/** Each is a font, a fill and a border, by their places in the lists below. */
const ROLES = {
  plain: [0, 0, 0],
  title: [2, 0, 0],
  heading: [1, 2, 1],
  figure: [0, 0, 1],
  doubtful: [0, 3, 1],
  total: [1, 2, 1],
} as const;

const FONTS = ['<sz val="11"/>', '<b/><sz val="11"/>', '<b/><sz val="15"/>']
  .map((font) => `<font>${font}<name val="Calibri"/></font>`);
/** Excel takes the first two for its own. */
const FILLS = [
  '<patternFill patternType="none"/>',
  '<patternFill patternType="gray125"/>',
  ...["FFE4E6E9", "FFFDF0D2"].map((rgb) => `<patternFill patternType="solid"><fgColor rgb="${rgb}"/></patternFill>`),
].map((fill) => `<fill>${fill}</fill>`);
const LINES = ["left", "right", "top", "bottom"].map((side) =>
  `<${side} style="thin"><color rgb="FFB0B5BB"/></${side}>`
);
const BORDERS = ["<border/>", `<border>${LINES.join("")}</border>`];
/** Lower numbers are those of the formats that are built in. */
const FIRST_FORMAT = 164;

export interface Look {
  role: keyof typeof ROLES;
  /** Such as `#,##0.00` or `yyyy-mm-dd`. */
  format?: string;
}

/** The looks that a sheet's cells use, as its styles. */
export class Looks {
  readonly #used = new Map<string, Look & { index: number }>([["plain undefined", { role: "plain", index: 0 }]]);

  indexOf({ role, format }: Look): number {
    return this.#used.getOrInsertComputed(`${role} ${format}`, () => ({ role, format, index: this.#used.size })).index;
  }

  xml(): string {
    const used = [...this.#used.values()];
    const formats = [...new Set(used.flatMap(({ format }) => format ?? []))];
    const styles = used.map(({ role, format }) => {
      const [font, fill, border] = ROLES[role];
      const alignment = role === "heading" ? '<alignment horizontal="center" vertical="center" wrapText="1"/>' : "";
      return `<xf numFmtId="${
        format ? FIRST_FORMAT + formats.indexOf(format) : 0
      }" fontId="${font}" fillId="${fill}" ` +
        `borderId="${border}" xfId="0" applyNumberFormat="1" applyFont="1" applyFill="1" applyBorder="1" ` +
        `applyAlignment="1">${alignment}</xf>`;
    });
    const lists = {
      numFmts: formats.map((format, at) => `<numFmt numFmtId="${FIRST_FORMAT + at}" formatCode="${escaped(format)}"/>`),
      fonts: FONTS,
      fills: FILLS,
      borders: BORDERS,
      cellStyleXfs: ['<xf numFmtId="0" fontId="0" fillId="0" borderId="0"/>'],
      cellXfs: styles,
      cellStyles: ['<cellStyle name="Normal" xfId="0" builtinId="0"/>'],
    };
    const parts = Object.entries(lists).filter(([, list]) => list.length > 0)
      .map(([name, list]) => `<${name} count="${list.length}">${list.join("")}</${name}>`);
    return `<styleSheet ${MAIN}>${parts.join("")}</styleSheet>`;
  }
}
