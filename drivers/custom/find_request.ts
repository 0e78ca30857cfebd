import { MORE, NONE } from "../frame_scanner.ts";
import { type FrameValues, impliedValues } from "./frame_values.ts";
import { parseFrame } from "./parse.ts";
import { isPlaceless, type MemoryPort, portsOf, type Protocol, type Transaction } from "./protocol.ts";

/** One way to read some bytes as a request. */
export interface FoundRequest {
  transaction: Transaction;
  message: FrameValues;
  length: number;
}

/** Each exchange with each port that it serves. */
export function requestForms(protocol: Protocol): { transaction: Transaction; port?: MemoryPort }[] {
  return protocol.transactions.flatMap((transaction) =>
    isPlaceless(transaction) ? [{ transaction }] : portsOf(transaction, protocol).map((port) => ({ transaction, port }))
  );
}

/** Every reading of the request at the start of `bytes`; numbered ports can give several. Else as a measure. */
export function findRequests(bytes: Uint8Array, forms: ReturnType<typeof requestForms>): FoundRequest[] | number {
  const found: FoundRequest[] = [];
  let verdict = NONE;
  for (const { transaction, port } of forms) {
    const message = impliedValues(transaction, port);
    const length = parseFrame(bytes, { frame: transaction.request, message });
    if (length > 0) found.push({ transaction, message, length });
    else if (length === MORE) verdict = MORE;
  }
  return found.length > 0 ? found : verdict;
}
