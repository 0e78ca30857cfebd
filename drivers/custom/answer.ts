import { MORE, NONE } from "../frame_scanner.ts";
import { type FrameValues, frameValuesOf } from "./frame_values.ts";
import { parseFrame } from "./parse.ts";
import type { Frame, Transaction } from "./protocol.ts";

/** One of the frames that can answer a request, as it came. */
export interface Answer {
  frame: Frame;
  length: number;
  message: FrameValues;
}

/** Whether a frame can be told from the tail of a longer one: `3.4<CR>` from `123.4<CR>` cannot. */
function marksItsStart({ fields, kinds }: Frame): boolean {
  return fields[0]!.kind === "constant" || kinds.has("check");
}

/** Whether an error frame was parsed with a code that its field calls good, so that it is no error. */
export function isFalseError(frame: Frame, { status }: FrameValues): boolean {
  return status !== undefined && frame.fields.some(({ kind, ok }) => kind === "status" && ok.includes(status));
}

/**
 * The reply or error at the start of `bytes` that answers a request. Otherwise what a question's `measure` gives.
 * `aligned` says that no stray byte came before.
 */
export function findAnswer(
  bytes: Uint8Array,
  { transaction, request, into, aligned }: {
    transaction: Transaction;
    request: FrameValues;
    into?: Uint8Array;
    aligned: boolean;
  },
): Answer | number {
  let verdict = NONE;
  for (let index = -1; index < transaction.errors.length; index++) {
    const frame = index < 0 ? transaction.reply : transaction.errors[index]!;
    if (!aligned && !marksItsStart(frame)) continue;
    const message = frameValuesOf(request);
    const length = parseFrame(bytes, { frame, message, into });
    if (index >= 0 && isFalseError(frame, message)) continue;
    if (length > 0) return { frame, length, message };
    if (length === MORE) verdict = MORE;
    else if (aligned && verdict === NONE) verdict = length;
  }
  return verdict;
}
