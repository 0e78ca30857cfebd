/** For sources whose tags are another gateway's, and are learnt as they run. */

import { GOOD } from "../../../data/quality.ts";
import type { Message } from "../../../messages/message.ts";
import { SITE_LIMITS } from "../../formats/config/problems.ts";
import type { Value } from "./tag.ts";
import type { TagTable } from "./tag_table.ts";

/** Tag numbers are never reused, so a gateway that keeps changing its names would use up the memory. */
const MAX_NUMBERS = 2 * SITE_LIMITS.tags;

/** A tag's state at its own gateway. One that is not good has a reason, and one that is bad has no value. */
export interface RemoteReading {
  value: Value | null;
  quality: number;
  reason?: Message;
}

/** How many more tags may be added. */
export function roomForTags(table: TagTable): number {
  return Math.min(SITE_LIMITS.tags - table.size, MAX_NUMBERS - table.capacity);
}

/** Sets a tag. Commit afterwards. */
export function showReading(table: TagTable, id: number, { value, quality, reason }: RemoteReading): void {
  if (value === null) return table.setBad(id, reason!);
  // Setting the same value again would make it good for a moment, and so a change.
  if (quality === GOOD || table.value(id) !== value) {
    if (typeof value === "string") table.setText(id, value);
    else table.set(id, Number(value));
  }
  if (quality !== GOOD) table.setStale(id, reason!);
}

/** Removes tags, once their history and their readers have seen them go stale. */
export function dropTags(table: TagTable, ids: number[], { reason, utcMs }: { reason: Message; utcMs: number }): void {
  for (const id of ids) table.setStale(id, reason);
  table.commit(utcMs);
  for (const id of ids) table.remove(id);
}
