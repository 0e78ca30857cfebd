/** The shapes of the alarm routes. */
import type { Alarm, AlarmEvent, Condition } from "../../gateway/alarms/api.ts";

/** The alarms that changed since a cursor. One whose state is `normal` has left the list. */
export interface AlarmNews {
  cursor: string;
  /** The cursor was not known, so these are all the alarms that there are. */
  whole: boolean;
  changed: Alarm[];
}

/** One row of the alarm history. */
export interface AlarmEntry extends Condition {
  /** For `before`. */
  id: string;
  alarm: string;
  time: string;
  event: AlarmEvent;
  /** The occurrences that it stands for: more than one while the alarm chatters. */
  raises?: number;
  shelvedUntil?: string;
  user?: string;
  comment?: string;
}

export interface FrequentAlarms {
  /** Occurrences of all alarms in the period. */
  total: number;
  /** Set if the period holds too many entries to count: the counts start at this time. */
  countedFrom?: string;
  alarms: (Condition & { id: string; count: number; last: string })[];
}
