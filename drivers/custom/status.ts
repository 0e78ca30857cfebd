/** A device's own status code: as tags, in words, and as the end of a request. */

import type { Failure, ImpliedTag, Limits, Point, Text } from "../driver.ts";
import { hex } from "../hex.ts";
import { locateField, statusLimits, tagsOfFields } from "../plc_status.ts";
import { say } from "./messages.ts";
import { charOf, codeBytes } from "./notation.ts";
import type { Field } from "./protocol.ts";

const MEANING_BYTES = 80;
const SIZE_BYTES = 9 + MEANING_BYTES;

const TAGS = {
  code: { description: say.codeTag, point: { offset: 0, type: "float64" } },
  fault: { description: say.faultTag, point: { offset: 8, type: "bool" } },
  meaning: {
    description: say.meaningTag,
    point: { offset: 9, type: "string", text: { capacity: MEANING_BYTES } },
  },
} as const;

/** `status.code`, `status.fault` and `status.meaning`. */
export const STATUS_TAGS: ImpliedTag[] = tagsOfFields(TAGS);

/** The status is read whole, by a short exchange. */
export const STATUS_LIMITS: Limits = {
  ...statusLimits(32),
  maxBytes: SIZE_BYTES,
  alignBytes: SIZE_BYTES,
  sizeBytes: SIZE_BYTES,
};

/** The point of an address such as `status:code`, or nothing for any other address. */
export function locateUnitStatus(address: string): Point | undefined {
  return locateField(address, { fields: TAGS, readOnly: say.statusReadOnly });
}

/** `illegal address (code 0x02)` */
export function codeInWords({ encoding, codes, ok }: Field, code: number): Text {
  const written = encoding === "text"
    ? codeBytes(code).map(charOf).join("")
    : encoding === "decimal"
    ? code
    : `0x${hex(code)}`;
  const meaning = codes.get(code)?.meaning ?? (ok.includes(code) ? say.goodCode : say.unlistedCode);
  return say.code({ cause: meaning, code: written });
}

/** Lays a status code out as the image of the status area. */
export function fillUnitStatus(into: Uint8Array, { field, code }: { field: Field; code: number }): void {
  new DataView(into.fill(0).buffer, into.byteOffset).setFloat64(0, code, true);
  into[8] = Number(!field.ok.includes(code));
  new TextEncoder().encodeInto(meaningOf(field, code), into.subarray(9));
}

/** The latest value of each field's `status.meaning`, so that a poll which finds the same code makes no message. */
const meanings = new WeakMap<Field, { code: number; text: string }>();

/** A tag's value is the same for every reader, so it is the English. */
function meaningOf(field: Field, code: number): string {
  if (meanings.get(field)?.code !== code) meanings.set(field, { code, text: codeInWords(field, code).en });
  return meanings.get(field)!.text;
}

/** The failure that a code which is not good stands for. Only a listed code proves that a write did nothing. */
export function codeFailure(field: Field, { code, writing }: { code: number; writing: boolean }): Failure {
  const reason = say.answered({ cause: codeInWords(field, code) });
  const listed = field.codes.get(code);
  if (listed?.kind === "unreached") return { kind: "timeout", reason };
  if (listed?.kind === "busy") return { kind: "refused", reason, transient: true };
  return { kind: writing && !listed ? "bad_frame" : "refused", reason };
}
