import { hex } from "../hex.ts";
import { plural } from "../plural.ts";
import { type Frame, MAX_ID, RECORD_BYTES, REFUSAL, TOP_BIT } from "./frames.ts";
import { type Codes, functionOf, FUNCTIONS } from "./options.ts";

const REFUSALS: Readonly<Record<number, string>> = {
  [REFUSAL.unknownFunction]: "it does not know this function; check the function codes and via",
  [REFUSAL.badData]: "it rejects the query's data",
};

/** A refusal's code in words, with the code. */
export function refusalInWords(refusal: number): string {
  return `${REFUSALS[refusal] ?? "for a reason of its own"} (refusal ${hex(refusal)})`;
}

/** `board 9: cabinet status of 3 boards`. */
export function replyInWords({ id, code, data }: Frame, codes: Codes): string {
  const name = functionOf(code - TOP_BIT, codes);
  const what = name ? FUNCTIONS[name].words : `function ${hex(code - TOP_BIT)}`;
  if (id & TOP_BIT) return `board ${id & MAX_ID}: ${what} refused: ${refusalInWords(data[0]!)}`;
  if (name === "cabinet") return `board ${id}: ${what} of ${plural(Math.floor(data.length / RECORD_BYTES), "board")}`;
  return `board ${id}: ${what}${data.length === 0 ? " done" : ""}`;
}
