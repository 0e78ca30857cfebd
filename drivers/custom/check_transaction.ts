import type { Text } from "../driver.ts";
import { encodeFrame } from "./encode.ts";
import { sampleMessage } from "./extremes.ts";
import { carried, type FrameValues, unitsOf } from "./frame_values.ts";
import { mistake } from "./mistake_messages.ts";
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
    if (!kinds.includes(kind)) fail([...frame.path, index], mistake.kindNotHere({ kind, kinds }));
  }
}

/** Reports the fields that an exchange lacks, or cannot have. */
export function checkShape({ purpose, request, reply, errors }: Transaction, fail: Fail): void {
  const allowed = KINDS_FOR[purpose];
  const without = (kind: FieldKind): FieldKind[] => allowed.filter((other) => other !== kind);
  checkKinds(request, { kinds: purpose === "read" ? without("data") : allowed, fail });
  checkKinds(reply, { kinds: [...allowed, "status"], fail });
  for (const error of errors) checkKinds(error, { kinds: [...without("data"), "status"], fail });
  const need = (frame: Frame, kind: FieldKind, problem: Text): void => {
    if (frame.fields.length > 0 && !frame.kinds.has(kind)) fail(frame.path, problem);
  };
  if (purpose === "read") need(reply, "data", mistake.needsReadData);
  if (purpose === "write") need(request, "data", mistake.needsWrittenData);
  if (purpose === "status") need(reply, "status", mistake.needsStatus);
  if (request.kinds.has("sequence")) need(reply, "sequence", mistake.replyNeedsSequence);
  const asked = request.fields.map(({ kind }) => kind);
  for (const answer of [reply, ...errors]) {
    if (answer.kinds.has("sequence")) need(request, "sequence", mistake.requestNeedsSequence);
    if (answer.kinds.has("station")) need(request, "station", mistake.requestNeedsStation);
    for (const [index, { kind, name }] of answer.fields.entries()) {
      if (kind !== "argument" || request.fields.some((field) => field.kind === kind && field.name === name)) continue;
      fail([...answer.path, index], mistake.unknownArgument({ name }));
    }
  }
  const first = (...kinds: FieldKind[]): number => asked.findIndex((kind) => kinds.includes(kind));
  if (asked.includes("data") && first("size", "address_plus_size") > first("data")) {
    fail(request.path, mistake.sizeAfterData);
  }
  if (asked.includes("address_plus_size") && !asked.slice(0, first("address_plus_size")).includes("address")) {
    fail(request.path, mistake.sumWithoutAddress);
  }
}

/** Reports what would keep an exchange from reaching every address of a port, or would make it reach another. */
export function checkPort(
  transaction: Transaction,
  { protocol, port, fail }: { protocol: Protocol; port: MemoryPort; fail: Fail },
): void {
  const { purpose, request: { kinds, path } } = transaction;
  const ports = portsOf(transaction, protocol);
  const lacks = (need: (args: { port: string }) => Text): undefined => fail(path, need({ port: port.name }));
  if (!kinds.has("port") && (ports.length > 1 || port.numbers)) {
    return fail(path, mistake.needsPort({ port: port.name }));
  }
  if (purpose !== "read" && port.count > 1 && !kinds.has("address")) return lacks(mistake.needsAddress);
  if (purpose === "write_bit") {
    const masks = MASKS.filter((kind) => kinds.has(kind));
    if (port.type === "bool" && (!kinds.has("bit_value") || masks.length > 0)) return lacks(mistake.needsBitValue);
    const placed = kinds.has("bit_position") || kinds.has("bit_mask") || masks.length > 1;
    const valued = kinds.has("bit_value") || kinds.has("and_mask") || kinds.has("or_mask");
    if (port.type !== "bool" && !(placed && valued)) {
      return lacks(mistake.needsBitFields);
    }
  }
  const twin = ports.find((other) => other !== port && !port.numbers && !other.numbers && sameCode(other));
  if (twin) fail(["ports", port.name], mistake.samePortCode({ twin: twin.name }));

  function sameCode({ code }: MemoryPort): boolean {
    const text = transaction.request.fields.some(({ kind, encoding }) => kind === "port" && encoding === "text");
    return text ? code.text === port.code.text : code.number !== undefined && code.number === port.code.number;
  }
}

const ADVICE: Partial<Record<FieldKind, Text>> = {
  station: mistake.raiseSizeOrNarrowStations,
  address: mistake.raiseSizeOrLowerCount,
  address_plus_size: mistake.raiseSizeOrLowerCount,
  size: mistake.raiseSizeOrLowerBlock,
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
        fail(frame.path, port ? mistake.blockTooLarge({ cause: encoded.problem, port: port.name }) : encoded.problem);
      }
    }
  }
}

function misfit(field: Field, message: FrameValues): Text | undefined {
  const { kind, encoding, size, capacity } = field;
  const { port } = message;
  if (["constant", "any", "data", "check", "length"].includes(kind)) return undefined;
  if (field.spec.unit && !Number.isInteger(unitsOf(field, port!))) {
    return mistake.notWholeWords({ port: port!.name });
  }
  const values = kind === "status" ? [...field.ok, ...field.codes.keys(), field.refusal] : [carried(field, message)];
  if (values.some(Number.isNaN)) {
    return mistake.noPortCode({ port: port!.name });
  }
  if (encoding === "text" && kind !== "status" && codeBytes(values[0]!).length !== size) {
    return mistake.codeLength({ size });
  }
  const wrong = values.find((value) => !(value >= 0 && value < capacity));
  if (wrong === undefined) return undefined;
  const value = port && PLACE.includes(kind)
    ? mistake.valueOfPort({ kind, value: wrong, port: port.name })
    : mistake.value({ kind, value: wrong });
  const verdict = wrong < 0 ? mistake.valueTooSmall : mistake.valueTooLarge;
  return verdict({ value, max: capacity - 1, advice: ADVICE[kind] ?? mistake.raiseSize });
}
