/** A device's own status code: as tags, in words, and as the end of a request. */

import type { Failure, ImpliedTag, Limits, Point } from "../driver.ts";
import { hex } from "../hex.ts";
import { locateField, statusLimits, tagsOfFields } from "../plc_status.ts";
import { charOf, codeBytes } from "./notation.ts";
import type { Field } from "./protocol.ts";

const MEANING_BYTES = 80;
const SIZE_BYTES = 9 + MEANING_BYTES;

const TAGS = {
  code: { description: "The device's own status code", point: { offset: 0, type: "float64" } },
  fault: { description: "The status code is not a good one", point: { offset: 8, type: "bool" } },
  meaning: {
    description: "The status code in words",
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
  return locateField(address, { fields: TAGS, readOnly: "a device's status cannot be written" });
}

/** `illegal address (code 0x02)` */
export function codeInWords({ encoding, codes, ok }: Field, code: number): string {
  const written = encoding === "text"
    ? codeBytes(code).map(charOf).join("")
    : encoding === "decimal"
    ? code
    : `0x${hex(code)}`;
  const meaning = codes.get(code)?.meaning ?? (ok.includes(code) ? "good" : "a code that the protocol does not list");
  return `${meaning} (code ${written})`;
}

/** Lays a status code out as the image of the status area. */
export function fillUnitStatus(into: Uint8Array, { field, code }: { field: Field; code: number }): void {
  new DataView(into.fill(0).buffer, into.byteOffset).setFloat64(0, code, true);
  into[8] = Number(!field.ok.includes(code));
  new TextEncoder().encodeInto(codeInWords(field, code), into.subarray(9));
}

/** The failure that a code which is not good stands for. Only a listed code proves that a write did nothing. */
export function codeFailure(field: Field, { code, writing }: { code: number; writing: boolean }): Failure {
  const reason = `the device answered: ${codeInWords(field, code)}`;
  const listed = field.codes.get(code);
  if (listed?.kind === "unreached") return { kind: "timeout", reason };
  if (listed?.kind === "busy") return { kind: "refused", reason, transient: true };
  return { kind: writing && !listed ? "bad_frame" : "refused", reason };
}
