import type { Text } from "../driver.ts";
import { hex } from "../hex.ts";
import { type Frame, MAX_ID, RECORD_BYTES, REFUSAL, TOP_BIT } from "./frames.ts";
import { say } from "./messages.ts";
import { type Codes, type FunctionName, functionOf, FUNCTIONS } from "./options.ts";

const REFUSALS: Readonly<Record<number, Text>> = {
  [REFUSAL.unknownFunction]: say.unknownFunction,
  [REFUSAL.badData]: say.badData,
};

/** A refusal's code in words, with the code. */
export function refusalInWords(refusal: number): Text {
  return say.refusal({ cause: REFUSALS[refusal] ?? say.otherRefusal, code: hex(refusal) });
}

/** `board 9: cabinet status of 3 boards`. */
export function replyInWords({ id, code, data }: Frame, codes: Codes): Text {
  const name = functionOf(code - TOP_BIT, codes);
  const what = name ? FUNCTIONS[name].words : say.otherFunction({ code: hex(code - TOP_BIT) });
  if (id & TOP_BIT) return say.refusedReply({ id: id & MAX_ID, what, cause: refusalInWords(data[0]!) });
  if (name === "cabinet") return say.listReply({ id, count: Math.floor(data.length / RECORD_BYTES) });
  return (data.length === 0 ? say.doneReply : say.ofBoard)({ id, what });
}

/** `board 9: for board 2, reset 7`. `passedTo` is the board for which a master is asked. */
export function queryInWords(
  name: FunctionName,
  { id, passedTo, value }: { id: number; passedTo: number | undefined; value: number | undefined },
): Text {
  const { words } = FUNCTIONS[name];
  const withValue = name === "cabinet" ? say.fromIndex : say.withValue;
  const what = value === undefined ? words : withValue({ what: words, value });
  return passedTo === undefined ? say.ofBoard({ id, what }) : say.passedQuery({ id, board: passedTo, what });
}
