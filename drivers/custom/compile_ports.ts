import { isInteger, TYPE_FACTS } from "../data_types.ts";
import type { Text } from "../driver.ts";
import { isDecimalType } from "./decimal_text.ts";
import { mistake } from "./mistake_messages.ts";
import { numberCode, textCode } from "./notation.ts";
import { fieldOf, isSized, type MemoryPort, type Transaction } from "./protocol.ts";
import { type Fail, type PortSpec, PROTOCOL_LIMITS, type ProtocolFile } from "./protocol_file.ts";

/** The values in one request, unless the port says otherwise. */
const USUAL_BLOCK = 32;

interface Context {
  file: ProtocolFile;
  transactions: readonly Transaction[];
  fail: Fail;
}

/** Compiles the ports, and joins each to the exchanges that read and write it. */
export function compilePorts(context: Context): MemoryPort[] {
  const { file, transactions, fail } = context;
  const entries = Object.entries(file.ports ?? {});
  const names = entries.map(([name]) => name);
  if (entries.length === 0) fail(["ports"], mistake.noPorts);
  if (entries.length > PROTOCOL_LIMITS.ports) fail(["ports"], mistake.tooManyPorts({ limit: PROTOCOL_LIMITS.ports }));
  for (const { spec, request: { path } } of transactions) {
    const unknown = spec.ports?.find((name) => !names.includes(name));
    if (unknown === undefined) continue;
    fail([...path.slice(0, -1), "ports"], mistake.unknownPort({ name: unknown, names }));
  }
  return entries.slice(0, PROTOCOL_LIMITS.ports).map(([name, spec], index) => {
    const port = compilePort({ name, spec }, context);
    const twin = names.slice(0, index).find((other) => other.toLowerCase() === name.toLowerCase());
    const problem = twin ? mistake.repeatedPort({ twin }) : portProblem(port, spec);
    if (problem) fail(["ports", name], problem);
    return port;
  });
}

function compilePort({ name, spec }: { name: string; spec: PortSpec }, { file, transactions }: Context): MemoryPort {
  // An exchange that names the port goes before one that names none.
  const serving = (purpose: Transaction["purpose"]): Transaction | undefined => {
    const candidates = transactions.filter((each) => each.purpose === purpose);
    return candidates.find(({ spec }) => spec.ports?.includes(name)) ?? candidates.find(({ spec }) => !spec.ports);
  };
  const read = serving("read");
  const encoding = read && fieldOf(read.reply, "data")?.encoding;
  const decimal = encoding === "decimal";
  const type = spec.type ?? (decimal ? "float64" : encoding === "text" ? "string" : "uint16");
  const elementBytes = type === "string" ? spec.length ?? 1 : TYPE_FACTS[type].bytes;
  const count = spec.count ?? 1;
  const bitwise = type === "bool" || (isInteger(type, [1, 2]) && !decimal);
  const writeBit = !spec.read_only && bitwise ? serving("write_bit") : undefined;
  const write = spec.read_only || (type === "bool" && writeBit) ? undefined : serving("write");
  const maxRead = read?.request.kinds.has("address") ? spec.max_read ?? (isSized(read) ? USUAL_BLOCK : 1) : count;
  const byteOrder = decimal ? "high-first" : spec.byte_order ?? file.byte_order ?? "high-first";
  return {
    name,
    description: spec.description,
    code: { number: numberCode(spec.code ?? ""), text: textCode(spec.code ?? name) },
    numbers: spec.numbers && { min: spec.numbers.min ?? 0, max: spec.numbers.max ?? 255 },
    type,
    elementBytes,
    cellBytes: elementBytes % 2 === 0 && type !== "string" ? 2 : 1,
    first: spec.first ?? 0,
    count,
    radix: Number(spec.radix ?? 10),
    maxRead: Math.min(count, maxRead),
    maxWrite: write && isSized(write) ? Math.min(count, spec.max_write ?? maxRead) : 1,
    byteOrder,
    wordOrder: decimal ? byteOrder : spec.word_order ?? byteOrder,
    decimal,
    read,
    write,
    writeBit,
  };
}

function portProblem(port: MemoryPort, spec: PortSpec): Text | undefined {
  const { name, type, read, write, count, maxRead, numbers } = port;
  if (!/^[\p{L}%_][\p{L}\d_-]*$/u.test(name) || name.toLowerCase() === "status") {
    return mistake.badPortName({ name });
  }
  if (!read) return mistake.unreadPort;
  if ((type === "string") !== (spec.length !== undefined)) {
    return mistake.lengthAndType;
  }
  if (numbers && (spec.code !== undefined || numbers.min > numbers.max)) {
    return mistake.codeOrNumbers;
  }
  if (count * port.elementBytes > PROTOCOL_LIMITS.portBytes) {
    return mistake.portTooLarge({ limit: PROTOCOL_LIMITS.portBytes });
  }
  if (!isSized(read) && count % maxRead !== 0) {
    return mistake.countNotMultiple({ count: maxRead });
  }
  for (const frame of [read.reply, write?.request, write?.reply]) {
    const problem = frame && dataProblem(port, frame);
    if (problem) return problem;
  }
}

function dataProblem(port: MemoryPort, frame: Transaction["reply"]): Text | undefined {
  const { type, elementBytes } = port;
  const data = fieldOf(frame, "data");
  if (!data) return undefined;
  const path = frame.path.filter((step) => typeof step === "string").join(".");
  const { encoding, size } = data;
  if (encoding === "packed" && type !== "bool") {
    return mistake.packedNotBool({ path, type });
  }
  if (encoding === "decimal" && !isDecimalType(type)) return mistake.decimalType({ path, type });
  if (encoding === "text" && (type !== "string" || (size && size !== elementBytes))) {
    return mistake.textType({ path, length: size || 20 });
  }
  if (
    (encoding === "decimal") !== port.decimal && elementBytes > 1 &&
    (port.byteOrder !== "high-first" || port.wordOrder !== "high-first")
  ) {
    return mistake.decimalOrder({ path });
  }
  const most = frame === port.read!.reply ? port.maxRead : port.maxWrite;
  if ((encoding === "decimal" || encoding === "text") && size === 0 && most > 1 && !data.spec.separator?.length) {
    return mistake.endlessValues({ path });
  }
}
