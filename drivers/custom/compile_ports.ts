import { isInteger, TYPE_FACTS } from "../data_types.ts";
import { isDecimalType } from "./decimal_text.ts";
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
  if (entries.length === 0) fail(["ports"], "there is no port (add one for each area or value of the device)");
  if (entries.length > PROTOCOL_LIMITS.ports) fail(["ports"], `there may be at most ${PROTOCOL_LIMITS.ports} ports`);
  for (const { spec, request: { path } } of transactions) {
    const unknown = spec.ports?.find((name) => !names.includes(name));
    if (unknown === undefined) continue;
    fail([...path.slice(0, -1), "ports"], `there is no port "${unknown}" (try ${names.join(", ")})`);
  }
  return entries.slice(0, PROTOCOL_LIMITS.ports).map(([name, spec], index) => {
    const port = compilePort({ name, spec }, context);
    const twin = names.slice(0, index).find((other) => other.toLowerCase() === name.toLowerCase());
    const problem = twin ? `addresses ignore case, so this is the port ${twin} again` : portProblem(port, spec);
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

function portProblem(port: MemoryPort, spec: PortSpec): string | undefined {
  const { name, type, read, write, count, maxRead, numbers } = port;
  if (!/^[\p{L}%_][\p{L}\d_-]*$/u.test(name) || name.toLowerCase() === "status") {
    return `"${name}" cannot name a port (start with a letter, use letters, digits, _ and -, and avoid status)`;
  }
  if (!read) return "no read serves this port (add one under read, or add the port to the ports of one)";
  if ((type === "string") !== (spec.length !== undefined)) {
    return "a port has a length if, and only if, its type is string";
  }
  if (numbers && (spec.code !== undefined || numbers.min > numbers.max)) {
    return "a port has either a code or numbers from min up to max";
  }
  if (count * port.elementBytes > PROTOCOL_LIMITS.portBytes) {
    return `this port is larger than the limit of ${PROTOCOL_LIMITS.portBytes} bytes (set first, and lower count)`;
  }
  if (!isSized(read) && count % maxRead !== 0) {
    return `its read has no size field and always gives ${maxRead} values, so count must be a multiple of that`;
  }
  for (const frame of [read.reply, write?.request, write?.reply]) {
    const problem = frame && dataProblem(port, frame);
    if (problem) return problem;
  }
}

function dataProblem(port: MemoryPort, frame: Transaction["reply"]): string | undefined {
  const { type, elementBytes } = port;
  const data = fieldOf(frame, "data");
  if (!data) return undefined;
  const where = `the data of ${frame.path.filter((step) => typeof step === "string").join(".")}`;
  const { encoding, size } = data;
  if (encoding === "packed" && type !== "bool") {
    return `${where} is packed bits, which a ${type} is not (try type: bool)`;
  }
  if (encoding === "decimal" && !isDecimalType(type)) return `${where} is decimal text, which cannot be a ${type}`;
  if (encoding === "text" && (type !== "string" || (size && size !== elementBytes))) {
    return `${where} is text (try type: string with length: ${size || 20}, or encoding: decimal for a number)`;
  }
  if (
    (encoding === "decimal") !== port.decimal && elementBytes > 1 &&
    (port.byteOrder !== "high-first" || port.wordOrder !== "high-first")
  ) {
    return `${where} is decimal text and the read is not, which works only with byte_order: high-first`;
  }
  const most = frame === port.read!.reply ? port.maxRead : port.maxWrite;
  if ((encoding === "decimal" || encoding === "text") && size === 0 && most > 1 && !data.spec.separator?.length) {
    return `the end of each value in ${where} cannot be found (give that field a size or a separator)`;
  }
}
