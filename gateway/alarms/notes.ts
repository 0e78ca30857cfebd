import type { Json } from "../../data/store.ts";
import type { EarlyFact } from "../core/early_facts.ts";
import { type Alarm, NOTE_KIND } from "./api.ts";
import type { AlarmRecord } from "./machine.ts";

/** The key of a note that is about no alarm. */
export const PLANT_NOTE = "plant";

interface Note {
  user: string;
  comment: string;
  timeMs: number;
  /** As it stood then. */
  alarm?: AlarmRecord;
}

/** Its data reads as an `AlarmFact`, so that it stands in its alarm's history. */
export function noteFact(key: string, { user, comment, timeMs, alarm }: Note): EarlyFact {
  const data = { event: "noted", comment, alarm } as unknown as Json;
  return { kind: NOTE_KIND, key, user, data, timeMs, state: alarm && "set" };
}

/** The latest note on each alarm. The others are in the journal. */
export class LatestNotes {
  readonly #notes = new Map<string, Alarm["note"]>();

  /** Gives whether the fact is a note on an alarm. */
  take({ kind, key, user, data, timeMs, state }: EarlyFact): boolean {
    const { comment } = Object(data);
    if (kind !== NOTE_KIND || !state || typeof comment !== "string") return false;
    this.#notes.set(key, { user, comment, time: new Date(timeMs).toISOString() });
    return true;
  }

  /** One from before the occurrence is shown only while the alarm is set aside or chatters. */
  on({ id, time, state, chattering }: Alarm): Alarm["note"] {
    const note = this.#notes.get(id);
    const lasts = chattering || state === "shelved" || state === "out_of_service";
    return note && (lasts || note.time >= time) ? note : undefined;
  }
}
