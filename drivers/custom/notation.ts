/** The two ways in which manuals print frames: `02 30 31` and `<STX>01`. */

import type { Problem } from "../driver.ts";
import { hex } from "../hex.ts";
import { say } from "./messages.ts";

const NAMES = ("NUL SOH STX ETX EOT ENQ ACK BEL BS HT LF VT FF CR SO SI " +
  "DLE DC1 DC2 DC3 DC4 NAK SYN ETB CAN EM SUB ESC FS GS RS US SP").split(" ");

/** The bytes of `10 02`, `1002`, `0x10, 0x02` or `10h 02h`. */
export function parseHex(text: string): number[] | Problem {
  const groups = text.split(/[\s,]+/).filter(Boolean).map((group) => group.replace(/^0x|h$/i, ""));
  const wrong = groups.find((group) => !/^([\da-f]{2})+$/i.test(group));
  if (wrong !== undefined) return { problem: say.notHex };
  return groups.join("").match(/../g)?.map((pair) => parseInt(pair, 16)) ?? [];
}

/** The bytes of `<STX>RD<CR>`. A byte with no name is written `<8F>`, and a `<` that starts neither is itself. */
export function parseText(text: string): number[] | Problem {
  if (/[^\0-\x7f]/.test(text)) return { problem: say.notAscii };
  // YAML turns these into control characters only between double quotes.
  const [escape] = /\\([rn]|x[\da-f]{2})/i.exec(text) ?? [];
  if (escape) return { problem: say.plainEscape({ escape }) };
  const bytes: number[] = [];
  for (const [whole, word] of text.matchAll(/<(0x\w\w|\w{2,3})>|./gs)) {
    const named = word === undefined ? whole.charCodeAt(0) : NAMES.indexOf(word.toUpperCase());
    if (named < 0 && !/^(0x)?[\da-f]{2}$/i.test(word!)) {
      return { problem: say.unknownCharacter({ name: whole }) };
    }
    bytes.push(named < 0 ? parseInt(word!, 16) : named);
  }
  return bytes;
}

/** A frame in either notation: hex if it can be, and else text. */
export function parseFrameText(text: string): number[] | Problem {
  const bytes = parseHex(text);
  return Array.isArray(bytes) ? bytes : parseText(text);
}

/** One byte as {@link parseText} reads it. `<FF>` is the form feed, so the byte FF is `<0xFF>`. */
export function charOf(byte: number): string {
  if (byte < NAMES.length) return `<${NAMES[byte]}>`;
  return byte < 0x7f && byte !== 0x3c && byte !== 0x5c
    ? String.fromCharCode(byte)
    : `<${byte === 0xff ? "0x" : ""}${hex(byte)}>`;
}

/** Up to six characters as one number, the first highest, which is how a text field carries a code. */
export function textCode(text: string): number | undefined {
  const bytes = parseText(text);
  return Array.isArray(bytes) && bytes.length >= 1 && bytes.length <= 6
    ? bytes.reduce((code, byte) => code * 256 + byte, 0)
    : undefined;
}

/** The bytes of a {@link textCode}. */
export function codeBytes(code: number): number[] {
  return code < 256 ? [code] : [...codeBytes(Math.floor(code / 256)), code % 256];
}

/** `18` or `0x12`. */
export function numberCode(text: string): number | undefined {
  return /^(\d{1,15}|0x[\da-f]{1,12})$/i.test(text) ? Number(text) : undefined;
}
