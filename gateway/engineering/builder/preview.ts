import { firstAddress } from "../../../drivers/custom/addresses.ts";
import { isDecimalType } from "../../../drivers/custom/decimal_text.ts";
import { encodeFrame, type Span } from "../../../drivers/custom/encode.ts";
import { type FrameValues, frameValuesOf } from "../../../drivers/custom/frame_values.ts";
import { requestInWords } from "../../../drivers/custom/in_words.ts";
import { parseFrameText } from "../../../drivers/custom/notation.ts";
import { fieldOf, type Frame, type Protocol, type Transaction } from "../../../drivers/custom/protocol.ts";
import { type Path, PROTOCOL_LIMITS } from "../../../drivers/custom/protocol_file.ts";
import { codeInWords } from "../../../drivers/custom/status.ts";
import type { Message } from "../../../messages/message.ts";
import { messageIn, worded } from "../../../messages/worded.ts";
import { isProblem } from "../../formats/config/fields.ts";
import { explainAnswer, explainRequest, type Explanation, valuesOf } from "../../site/protocol_file/explain.ts";
import { readProtocol } from "../../site/protocol_file/read_protocol.ts";
import { messageFor, sampleData } from "../../site/protocol_file/sample.ts";
import type { FrameView, Preview, PreviewRequest } from "../../site/protocol_file/shapes.ts";
import { say } from "./messages.ts";
import { pathFinder, treeOf, writeTree } from "./tree.ts";

const MOST_PROBLEMS = 50;

/** All that the page shows of a protocol while it is being built: its text, its mistakes, and one exchange's bytes. */
export function preview(request: PreviewRequest): Preview {
  const text = request.tree ? writeTree(request.text, request.tree) : request.text;
  const { protocol, problems } = readProtocol(text, "");
  const pathAt = protocol && problems.length > 0 ? pathFinder(text) : undefined;
  const shown: Preview = {
    text,
    tree: request.tree || !protocol ? undefined : treeOf(text),
    problems: problems.slice(0, MOST_PROBLEMS).map((problem) => ({
      line: problem.line,
      path: pathAt?.(problem.line, problem.column) ?? [],
      ...worded("message", messageIn(problem, "message")),
    })),
    ports: protocol?.ports.map((port) => ({
      name: port.name,
      first: firstAddress(port, protocol),
      stem: protocol.form.prefix + port.name,
      type: port.type,
    })) ?? [],
    frames: [],
    pasted: {},
  };
  return protocol && request.exchange ? { ...shown, ...exchangeView(protocol, request) } : shown;
}

function exchangeView(
  protocol: Protocol,
  { exchange, sample = {}, pasted = {} }: PreviewRequest,
): Partial<Preview> {
  const within = ({ path }: Frame): boolean => exchange!.every((step, index) => path[index] === step);
  // The acknowledgement and the errors that all exchanges share are shown as for the first.
  const transaction = protocol.transactions.find(({ request }) => within(request)) ?? protocol.transactions[0];
  if (!transaction) return {};
  const message = messageFor(transaction, { protocol, sample });
  const { request, reply, errors } = transaction;
  const frames = [request, reply, ...errors, ...protocol.ack ? [protocol.ack.frame] : []].filter(within);
  return {
    frames: frames.map((frame) => encoded(frame, { message, isError: errors.includes(frame) })),
    ...worded("sample", requestInWords(transaction, { message, protocol })),
    pasted: pastedViews(pasted, { protocol, transaction, message }),
  };
}

/** A frame that is only half built may lack what its fields need. */
function whyNotShown(frame: Frame, { port }: FrameValues): Message | undefined {
  const placed = frame.fields.find(({ kind }) => /^(port|address|size|data|bit|and|or)/.test(kind));
  if (placed && !port) return say.needsPort({ name: placed.name });
  const { encoding } = fieldOf(frame, "data") ?? {};
  return encoding === "decimal" && !isDecimalType(port!.type) ? say.notDecimal({ type: port!.type }) : undefined;
}

function encoded(frame: Frame, { message: asked, isError }: { message: FrameValues; isError: boolean }): FrameView {
  const message = frameValuesOf(asked);
  message.data = message.port && sampleData(message.port, message.count!);
  if (isError) message.status = fieldOf(frame, "status")?.refusal;
  const spans: Span[] = [];
  const why = whyNotShown(frame, message);
  const bytes = why ? { problem: why } : encodeFrame(frame, message, spans);
  if (isProblem(bytes)) return { path: frame.path, bytes: [], spans: [], fault: worded("why", bytes.problem) };
  return { path: frame.path, bytes: [...bytes], spans: spanViews(spans) };
}

function spanViews(spans: Span[]): FrameView["spans"] {
  return spans.map(({ field: { kind, name }, start, end }, index) => ({ index, kind, name, start, end }));
}

function pastedViews(
  texts: NonNullable<PreviewRequest["pasted"]>,
  { protocol, transaction, message }: { protocol: Protocol; transaction: Transaction; message: FrameValues },
): Preview["pasted"] {
  // A reply is read as the answer to the pasted request if that fits, and else to the sample.
  let asked = message;
  const frames = [transaction.request, transaction.reply, ...transaction.errors];

  function view(
    key: "request" | "reply",
    explain: (bytes: Uint8Array) => Explanation | undefined,
  ): FrameView | undefined {
    if (!texts[key]?.trim()) return undefined;
    const path: Path = transaction[key].path;
    const bytes = parseFrameText(texts[key].slice(0, PROTOCOL_LIMITS.frameBytes * 8));
    if (isProblem(bytes)) {
      return { path, bytes: [], spans: [], fault: worded("why", say.badFrame({ cause: bytes.problem })) };
    }
    const why = frames.map((frame) => whyNotShown(frame, message)).find(Boolean);
    const explanation = why ? undefined : explain(Uint8Array.from(bytes));
    if (!explanation) return { path, bytes, spans: [], fault: worded("why", why ?? say.servesNoPort) };
    const { frame, spans, fault, message: found } = explanation;
    const shown = {
      path: frame.path,
      bytes,
      spans: spanViews(spans),
      fault: fault && { at: fault.at, ...worded("why", fault.why) },
    };
    if (fault) return shown;
    if (key === "request") asked = found;
    const words = key === "request"
      ? requestInWords(transaction, { message: found, protocol })
      : found.status === undefined
      ? undefined
      : codeInWords(fieldOf(frame, "status")!, found.status);
    return { ...shown, ...worded("words", words), values: valuesOf(found, protocol) };
  }

  return {
    request: view(
      "request",
      (bytes) => explainRequest(bytes, { protocol, only: transaction, portName: message.port?.name }),
    ),
    reply: view("reply", (bytes) => explainAnswer(bytes, { transaction, message: asked })),
  };
}
