/** An alarm as the journal holds it. */
import { isDeepStrictEqual } from "node:util";
import { isTime } from "../../data/journal/rows.ts";
import type { Fact, Json } from "../../data/store.ts";
import { PRIORITIES } from "../core/tags/alarm_settings.ts";
import { ALARM_KIND, type AlarmEvent } from "./api.ts";
import type { AlarmRecord } from "./machine.ts";

/** The data of an alarm's journal entry: what happened, and the whole state after it. */
export interface AlarmFact {
  event: AlarmEvent;
  /** The occurrences that this entry stands for. */
  raises?: number;
  /** Of the request that made it. */
  comment?: string;
  alarm: AlarmRecord;
}

export function factOf({ data }: Fact): AlarmFact {
  return data as unknown as AlarmFact;
}

/** A damaged entry may be valid JSON of another shape. It is passed over, and its alarm is judged afresh. */
export function isAlarmFact(fact: Fact): boolean {
  const record = fact.kind === ALARM_KIND ? factOf(fact)?.alarm : undefined;
  if (!record) return false;
  const { source, kind, owner, message, priority, active, acknowledged, raisedMs, returnedMs, untilMs } = record;
  return [source, kind, owner, message].every((text) => typeof text === "string") && PRIORITIES.includes(priority) &&
    typeof active === "boolean" && typeof acknowledged === "boolean" &&
    [raisedMs, returnedMs ?? 0, untilMs ?? 0].every(isTime);
}

/** As the journal holds them, with no undefined fields. Nodes of two versions may translate one message differently. */
export function sameRecord(a: AlarmRecord, b: AlarmRecord | undefined): boolean {
  const held = (record: AlarmRecord): Json =>
    JSON.parse(JSON.stringify({ ...record, messageKo: undefined, messageCode: undefined }));
  return b !== undefined && isDeepStrictEqual(held(a), held(b));
}
