import type { Limits, Text } from "../driver.ts";
import { checkFit, checkKinds, checkPort, checkShape, KINDS_FOR } from "./check_transaction.ts";
import { compileFrame } from "./compile_frame.ts";
import { compilePorts } from "./compile_ports.ts";
import { encodeFrame } from "./encode.ts";
import { rangeOf, sampleMessage } from "./extremes.ts";
import { mistake } from "./mistake_messages.ts";
import {
  type AddressForm,
  type Frame,
  isSized,
  type MemoryPort,
  portsOf,
  type Protocol,
  type Purpose,
  type Transaction,
} from "./protocol.ts";
import {
  type ExchangeSpec,
  type Fail,
  type Path,
  PROTOCOL_LIMITS,
  type ProtocolFile,
  USUAL_ADDRESS_FORM,
} from "./protocol_file.ts";

/** Why a protocol cannot work, and the value that is to blame. */
interface ProtocolProblem {
  path: Path;
  message: Text;
}

/** Compiles a protocol. With any problem it must not be spoken, though a page may still show its frames. */
export function compileProtocol(file: ProtocolFile): { protocol: Protocol; problems: ProtocolProblem[] } {
  const problems: ProtocolProblem[] = [];
  // A frame that serves many ports or exchanges is blamed once.
  const blamed = new Set<string>();
  const fail: Fail = (path, message) => {
    if (!blamed.has(path.join("\n"))) problems.push({ path, message });
    blamed.add(path.join("\n"));
  };
  const transactions = compileTransactions(file, fail);
  const ack = file.ack && compileFrame(file.ack.frame ?? [], { file, path: ["ack", "frame"], fail });
  const protocol: Protocol = {
    name: file.protocol ?? "",
    form: addressForm(file.address_form ?? USUAL_ADDRESS_FORM, fail),
    stations: stationsOf(transactions, { file, fail }),
    gapMs: file.gap ?? 0,
    gapChars: file.gap_chars ?? 0,
    ports: compilePorts({ file, transactions, fail }),
    transactions,
    status: transactions.find(({ purpose }) => purpose === "status"),
    commands: new Map(transactions.filter(({ purpose }) => purpose === "command").map((each) => [each.name, each])),
    ack: ack && {
      frame: ack,
      byGateway: file.ack?.by !== "device",
      byDevice: file.ack?.by !== "gateway",
      onlyData: file.ack?.only_data ?? false,
    },
  };
  if (file.doubled && file.doubled.length !== 1) fail(["doubled"], mistake.doubledNotOneByte);
  if (ack) checkKinds(ack, { kinds: KINDS_FOR.ack, fail });
  for (const transaction of transactions) {
    checkShape(transaction, fail);
    for (const port of portsOf(transaction, protocol)) checkPort(transaction, { protocol, port, fail });
  }
  if (problems.length === 0) { for (const each of transactions) checkFit(each, { protocol, fail }); }
  if (problems.length === 0) { for (const port of protocol.ports) port.limits = limitsOf(port, { protocol, file }); }
  return { protocol, problems };
}

function compileTransactions(file: ProtocolFile, fail: Fail): Transaction[] {
  const errors = Object.entries(file.errors ?? {});
  if (errors.length > PROTOCOL_LIMITS.errors) {
    fail(["errors"], mistake.tooManyErrors({ limit: PROTOCOL_LIMITS.errors }));
  }
  const shared = errors.slice(0, PROTOCOL_LIMITS.errors).map(([name, specs]) =>
    compileFrame(specs, { file, path: ["errors", name], fail, isError: true })
  );
  type Entry = { purpose: Purpose; name: string; spec: ExchangeSpec; path: Path };
  const entries: Entry[] = [
    ...(["read", "write", "write_bit"] as const).flatMap((purpose) =>
      file[purpose]?.map((spec, index) => ({ purpose, name: purpose, spec, path: [purpose, index] })) ?? []
    ),
    ...file.status ? [{ purpose: "status", name: "status", spec: file.status, path: ["status"] } as const] : [],
    ...Object.entries(file.commands ?? {}).map(([name, spec]): Entry => (
      { purpose: "command", name, spec, path: ["commands", name] }
    )),
  ];
  if (entries.length > PROTOCOL_LIMITS.exchanges) {
    fail([], mistake.tooManyExchanges({ limit: PROTOCOL_LIMITS.exchanges }));
  }
  return entries.slice(0, PROTOCOL_LIMITS.exchanges).map(({ purpose, name, spec, path }) => {
    if (!/^[\p{L}\d_-]+$/u.test(name)) fail(path, mistake.badCommandName({ name }));
    const frame = (key: "request" | "reply" | "error"): Frame =>
      compileFrame(spec[key] ?? [], { file, path: [...path, key], fail, isError: key === "error" });
    const [request, reply] = [frame("request"), frame("reply")];
    const errors = spec.error ? [frame("error"), ...shared] : shared;
    const numbered = [request, reply, ...errors].every(({ kinds }) => kinds.has("sequence"));
    return { purpose, name, spec, request, reply, errors, numbered };
  });
}

function addressForm(text: string, fail: Fail): AddressForm {
  const match = /^([^\w{}]{0,2})\{port\}([^\w{}]{0,2})\{address\}(?:([^\w{}])\{bit\})?$/.exec(text);
  if (!match) {
    fail(["address_form"], mistake.badAddressForm({ text, long: "{port}:{address}/{bit}", short: "{port}{address}" }));
  }
  return { prefix: match?.[1] ?? "", separator: match?.[2] ?? ":", bitSeparator: match?.[3] ?? "." };
}

function stationsOf(
  transactions: readonly Transaction[],
  { file, fail }: { file: ProtocolFile; fail: Fail },
): Protocol["stations"] {
  const ranges = transactions.flatMap(({ request }) => request.fields.filter(({ kind }) => kind === "station"))
    .map(rangeOf);
  if (ranges.length === 0) return file.stations && fail(["stations"], mistake.noStationField);
  const min = file.stations?.min ?? Math.max(...ranges.map(({ min }) => min));
  const max = file.stations?.max ?? Math.min(...ranges.map(({ max }) => max));
  if (min > max) fail(["stations"], mistake.noStationLeft({ min, max }));
  return { min, max };
}

function limitsOf(port: MemoryPort, { protocol, file }: { protocol: Protocol; file: ProtocolFile }): Limits {
  const { elementBytes, maxRead, byteOrder, wordOrder } = port;
  const read = port.read!;
  const { ack } = protocol;
  const acks = ack ? Array(Number(ack.byDevice) + Number(ack.byGateway)).fill(ack.frame) : [];
  // A number of varying size is reckoned at more than the one digit that a sample gives it.
  const slack = read.reply.fields.some(({ kind, stop }) => kind === "data" && stop >= 0) ? 7 : 0;
  const [least, most] = [false, true].map((most) => {
    const message = {
      ...sampleMessage(read, { protocol, port, most }),
      address: port.first,
      number: port.numbers?.min,
    };
    const frames = [read.request, read.reply, ...acks].map((frame) => encodeFrame(frame, message) as Uint8Array);
    const chars = frames.reduce((sum, { length }) => sum + length, slack * message.count!);
    return { bytes: message.data!.length, chars };
  });
  const charsPerByte = most!.bytes > least!.bytes ? (most!.chars - least!.chars) / (most!.bytes - least!.bytes) : 0;
  const partial = read.request.kinds.has("address") && isSized(read);
  const { max_gap } = file.ports![port.name]!;
  return {
    maxBytes: maxRead * elementBytes,
    maxWriteBytes: port.write ? port.maxWrite * elementBytes : port.writeBit ? port.cellBytes : 0,
    ...max_gap !== undefined && { maxGapBytes: max_gap * elementBytes },
    alignBytes: partial ? elementBytes : maxRead * elementBytes,
    sizeBytes: port.count * elementBytes,
    cellBytes: port.cellBytes,
    byteOrder,
    wordOrder,
    overheadChars: Math.max(0, Math.round(least!.chars - least!.bytes * charsPerByte)),
    charsPerByte: Math.max(0, charsPerByte),
  };
}
