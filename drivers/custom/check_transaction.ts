import { encodeFrame } from "./encode.ts";
import { sampleMessage } from "./extremes.ts";
import { carried, type FrameValues, unitsOf } from "./frame_values.ts";
import { codeBytes } from "./notation.ts";
import {
  type Field,
  type Frame,
  isPlaceless,
  isSized,
  type MemoryPort,
  portsOf,
  type Protocol,
  type Purpose,
  type Transaction,
} from "./protocol.ts";
import type { Fail, FieldKind } from "./protocol_file.ts";

const COMMON: FieldKind[] = ["constant", "station", "sequence", "check", "length", "any"];
const PLACE: FieldKind[] = ["port", "address", "size", "address_plus_size"];
const MASKS: FieldKind[] = ["bit_mask", "and_mask", "or_mask"];

/** The kinds of field that the frames of each exchange can have. An answer can also have a status. */
export const KINDS_FOR: Readonly<Record<Purpose | "ack", readonly FieldKind[]>> = {
  read: [...COMMON, ...PLACE, "data"],
  write: [...COMMON, ...PLACE, "data"],
  write_bit: [...COMMON, ...PLACE, "bit_position", "bit_value", ...MASKS],
  status: COMMON,
  command: [...COMMON, "argument"],
  ack: COMMON,
};

/** Reports each field of a frame that is not of these kinds. */
export function checkKinds(frame: Frame, { kinds, fail }: { kinds: readonly FieldKind[]; fail: Fail }): void {
  for (const [index, { kind }] of frame.fields.entries()) {
    if (!kinds.includes(kind)) fail([...frame.path, index], `${kind} has no value here (try ${kinds.join(", ")})`);
  }
}

/** Reports the fields that an exchange lacks, or cannot have. */
export function checkShape({ purpose, request, reply, errors }: Transaction, fail: Fail): void {
  const allowed = KINDS_FOR[purpose];
  const without = (kind: FieldKind): FieldKind[] => allowed.filter((other) => other !== kind);
  checkKinds(request, { kinds: purpose === "read" ? without("data") : allowed, fail });
  checkKinds(reply, { kinds: [...allowed, "status"], fail });
  for (const error of errors) checkKinds(error, { kinds: [...without("data"), "status"], fail });
  const need = (frame: Frame, kind: FieldKind, why: string): void => {
    if (frame.fields.length > 0 && !frame.kinds.has(kind)) fail(frame.path, `this frame needs a ${kind} field, ${why}`);
  };
  if (purpose === "read") need(reply, "data", "for the values that are read");
  if (purpose === "write") need(request, "data", "for the values that are written");
  if (purpose === "status") need(reply, "status", "for the device's own code");
  if (request.kinds.has("sequence")) need(reply, "sequence", "since the request's number must come back");
  const asked = request.fields.map(({ kind }) => kind);
  for (const answer of [reply, ...errors]) {
    if (answer.kinds.has("sequence")) need(request, "sequence", "since an answer has one");
    if (answer.kinds.has("station")) need(request, "station", "since an answer has one (or use any there)");
    for (const [index, { kind, name }] of answer.fields.entries()) {
      if (kind !== "argument" || request.fields.some((field) => field.kind === kind && field.name === name)) continue;
      fail([...answer.path, index], `the request has no argument named ${name}`);
    }
  }
  const first = (...kinds: FieldKind[]): number => asked.findIndex((kind) => kinds.includes(kind));
  if (asked.includes("data") && first("size", "address_plus_size") > first("data")) {
    fail(request.path, "the end of the data cannot be found (put the size before it)");
  }
  if (asked.includes("address_plus_size") && !asked.slice(0, first("address_plus_size")).includes("address")) {
    fail(request.path, "address_plus_size needs an address field before it");
  }
}

/** Reports what would keep an exchange from reaching every address of a port, or would make it reach another. */
export function checkPort(
  transaction: Transaction,
  { protocol, port, fail }: { protocol: Protocol; port: MemoryPort; fail: Fail },
): void {
  const { purpose, request: { kinds, path } } = transaction;
  const ports = portsOf(transaction, protocol);
  const lacks = (what: string): undefined => fail(path, `this frame needs ${what}, to serve the port ${port.name}`);
  if (!kinds.has("port") && (ports.length > 1 || port.numbers)) {
    return fail(path, `this frame cannot tell ${port.name} from other ports (add a port field, or list its one port)`);
  }
  if (purpose !== "read" && port.count > 1 && !kinds.has("address")) return lacks("an address field");
  if (purpose === "write_bit") {
    const masks = MASKS.filter((kind) => kinds.has(kind));
    if (port.type === "bool" && (!kinds.has("bit_value") || masks.length > 0)) return lacks("a bit_value and no mask");
    const placed = kinds.has("bit_position") || kinds.has("bit_mask") || masks.length > 1;
    const valued = kinds.has("bit_value") || kinds.has("and_mask") || kinds.has("or_mask");
    if (port.type !== "bool" && !(placed && valued)) {
      return lacks("and_mask and or_mask, or bit_position and bit_value");
    }
  }
  const twin = ports.find((other) => other !== port && !port.numbers && !other.numbers && sameCode(other));
  if (twin) fail(["ports", port.name], `${twin.name} has the same code, so a device could not tell them apart`);

  function sameCode({ code }: MemoryPort): boolean {
    const text = transaction.request.fields.some(({ kind, encoding }) => kind === "port" && encoding === "text");
    return text ? code.text === port.code.text : code.number !== undefined && code.number === port.code.number;
  }
}

const ADVICE: Partial<Record<FieldKind, string>> = {
  station: ", or narrow stations",
  address: ", or lower the port's count",
  address_plus_size: ", or lower the port's count",
  size: ", or lower the port's max_read or max_write",
};

/** Reports each field that is too small for a value that it would have to carry. */
export function checkFit(transaction: Transaction, { protocol, fail }: { protocol: Protocol; fail: Fail }): void {
  const { request, reply, errors } = transaction;
  const ports = portsOf(transaction, protocol);
  for (const port of isPlaceless(transaction) ? [undefined] : ports) {
    const [least, most] = [false, true].map((most) =>
      sampleMessage(transaction, { protocol, port, most })
    ) as FrameValues[];
    const lastOne = { ...most!, count: 1, address: port && port.first + port.count - 1 };
    const messages = isSized(transaction) ? [least!, most!, lastOne] : [least!, most!];
    for (const frame of [request, reply, ...errors]) {
      const misfits = frame.fields.map((field) => messages.map((each) => misfit(field, each)).find(Boolean));
      for (const [index, problem] of misfits.entries()) if (problem) fail([...frame.path, index], problem);
      const encoded = misfits.some(Boolean) ? undefined : encodeFrame(frame, most!);
      if (encoded && "problem" in encoded) {
        fail(frame.path, `${encoded.problem}${port ? ` (lower max_read or max_write of the port ${port.name})` : ""}`);
      }
    }
  }
}

function misfit(field: Field, message: FrameValues): string | undefined {
  const { kind, encoding, size, capacity } = field;
  const { port } = message;
  if (["constant", "any", "data", "check", "length"].includes(kind)) return undefined;
  if (field.spec.unit && !Number.isInteger(unitsOf(field, port!))) {
    return `the values of ${port!.name} are not whole words (try unit: bytes or elements)`;
  }
  const values = kind === "status" ? [...field.ok, ...field.codes.keys(), field.refusal] : [carried(field, message)];
  if (values.some(Number.isNaN)) {
    return `the port ${port!.name} has no code for this field (give it code: 3, or give the field encoding: text)`;
  }
  if (encoding === "text" && kind !== "status" && codeBytes(values[0]!).length !== size) {
    return `a code here is not ${size} long (give each length of code an exchange of its own, with its size)`;
  }
  const wrong = values.find((value) => !(value >= 0 && value < capacity));
  if (wrong === undefined) return undefined;
  const whose = port && PLACE.includes(kind) ? ` of the port ${port.name}` : "";
  const verdict = wrong < 0 ? "is too small" : "is too large";
  return `the ${kind} ${wrong}${whose} ${verdict} for this field, which carries 0 to ` +
    `${capacity - 1} (raise its size${ADVICE[kind] ?? ""})`;
}
