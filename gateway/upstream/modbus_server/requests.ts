/** Answers one request. A message is the unit's byte, then function and data; an answer is data or an exception. */
import { AREA_CELLS, AREAS } from "../../../drivers/modbus/addresses.ts";
import { AREA_OF, MOST, packBits, wordAt, writtenBytes } from "../../../drivers/modbus/pdu.ts";
import type { Deadline } from "../../core/deadline/deadline.ts";
import type { Core } from "../../core/feature.ts";
import type { CheckedResult } from "../../core/views/views.ts";
import { EXCEPTIONS } from "./exceptions.ts";
import type { ServedMap } from "./served_map.ts";

export type Answer = Uint8Array | number;

export function answerRead(message: Uint8Array, map: ServedMap): Answer {
  const area = AREA_OF[message[1]!]!;
  const isBits = AREAS[area].cellBytes === 1;
  const [start, count] = [wordAt(message, 2), wordAt(message, 4)];
  if (count < 1 || count > (isBits ? MOST.readBits : MOST.readRegisters)) return EXCEPTIONS.value;
  if (start + count > AREA_CELLS) return EXCEPTIONS.address;
  const bytes = map.read(area, { start, count });
  return isBits && typeof bytes !== "number" ? packBits(bytes) : bytes;
}

/** Checks every tag of a write before it sends the first, and stops at the first that is not done. Never rejects. */
export async function answerWrite(
  message: Uint8Array,
  { map, core, user, deadline }: {
    map: ServedMap;
    core: Pick<Core, "fit" | "write" | "devices">;
    user: string;
    deadline?: Deadline;
  },
): Promise<Answer> {
  const bytes = writtenBytes(message);
  const asked = bytes ? map.decode(AREA_OF[message[1]!]!, { start: wordAt(message, 2), bytes }) : EXCEPTIONS.value;
  if (typeof asked === "number") return asked;
  for (const { tag, value } of asked) {
    if (tag.device !== "derived" && !core.devices.devices.has(tag.device)) return EXCEPTIONS.noPath;
    const fitted = core.fit(tag.name, value);
    if ("outcome" in fitted) return exceptionOf(fitted);
  }
  for (const [index, { tag, value }] of asked.entries()) {
    const result = await core.write({ tag: tag.name, value, user, deadline });
    if (result.outcome !== "done") return index > 0 ? EXCEPTIONS.partDone : exceptionOf(result);
    deadline?.renew();
  }
  return message.subarray(2, 6);
}

function exceptionOf({ outcome, objection }: CheckedResult): number {
  if (outcome === "unknown") return EXCEPTIONS.noAnswer;
  if (outcome === "not_sent" || objection === "standby") return EXCEPTIONS.noPath;
  return objection === "bad_value" ? EXCEPTIONS.value : EXCEPTIONS.refused;
}
