import type { ImpliedTag, Limits, OptionSpec, Point, Text } from "./driver.ts";
import { say } from "./messages.ts";

/** The area in which a driver lays out a PLC's mode and fault, the same for every protocol. */
export const STATUS_AREA = "status";

/** What a PLC says of itself. */
export interface PlcStatus {
  running: boolean;
  faulted: boolean;
  /** The maker's code, where the protocol gives one. */
  faultCode?: number;
  /** The maker's word for the mode, in lower-case ASCII: `remote run`. */
  mode: string;
}

const MODE_BYTES = 20;
const SIZE_BYTES = 4 + MODE_BYTES;

/** Why no point of the status area can be written. */
export const STATUS_READ_ONLY: Text = say.statusReadOnly;

const FIELDS = {
  running: { description: say.runningTag, point: { offset: 0, type: "bool" } },
  fault: { description: say.faultTag, point: { offset: 1, type: "bool" } },
  fault_code: { description: say.faultCodeTag, point: { offset: 2, type: "uint16" } },
  mode: { description: say.modeTag, point: { offset: 4, type: "string", text: { capacity: MODE_BYTES } } },
} as const;

/** The option that turns the status tags off. */
export const STATUS_OPTION: OptionSpec = {
  kind: "boolean",
  default: true,
  help: say.statusHelp,
};

/** What a status area holds, by the last part of each tag's name. */
type StatusFields = Readonly<Record<string, { description: Text; point: Omit<Point, "area"> }>>;

/** A tag `status.NAME` for each field. */
export function tagsOfFields(fields: StatusFields): ImpliedTag[] {
  return Object.entries(fields).map(([name, { description }]) => (
    { name: `status.${name}`, address: `status:${name}`, description, scanMs: 1000 }
  ));
}

/** The point of `status:NAME`, or nothing for any other address. */
export function locateField(
  address: string,
  { fields, readOnly }: { fields: StatusFields; readOnly: Text },
): Point | undefined {
  const field = Object.entries(fields).find(([name]) => `status:${name}` === address.toLowerCase());
  return field && { area: STATUS_AREA, readOnly, ...field[1].point };
}

/** The tags `status.running`, `status.fault`, `status.mode` and, if the protocol has one, `status.fault_code`. */
export function statusTags({ withCode }: { withCode: boolean }): ImpliedTag[] {
  return tagsOfFields(FIELDS).filter(({ name }) => withCode || name !== "status.fault_code");
}

/** The point of an address such as `status:mode`, or nothing for any other address. */
export function locateStatus(address: string): Point | undefined {
  return locateField(address, { fields: FIELDS, readOnly: STATUS_READ_ONLY });
}

/** The status area is always read whole, by a request of `wireChars` characters in all. */
export function statusLimits(wireChars: number): Limits {
  return {
    maxBytes: SIZE_BYTES,
    maxWriteBytes: 0,
    alignBytes: SIZE_BYTES,
    sizeBytes: SIZE_BYTES,
    cellBytes: 1,
    byteOrder: "low-first",
    wordOrder: "low-first",
    overheadChars: wireChars,
    charsPerByte: 0,
  };
}

/** Lays a status out as the image of the status area. */
export function fillStatus(into: Uint8Array, { running, faulted, faultCode = 0, mode }: PlcStatus): void {
  into.fill(0).set([Number(running), Number(faulted), faultCode & 0xff, faultCode >> 8]);
  new TextEncoder().encodeInto(mode, into.subarray(4));
}
