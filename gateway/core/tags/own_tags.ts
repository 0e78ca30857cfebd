import { GOOD, STALE } from "../../../data/quality.ts";
import type { Clock } from "../../base/clock.ts";
import { LONG_FREEZE_MS } from "../../base/freezes.ts";
import { say } from "./messages.ts";
import type { TagTable } from "./tag_table.ts";

/**
 * A tag that no source reads, such as a count of alarms, is current only while the gateway runs. So it is stale for the
 * rest of a long freeze, and good again straight after it.
 */
export function expireOwnTags(table: TagTable, clock: Clock): void {
  table.expiries.inFreeze(LONG_FREEZE_MS, () => {
    if (table.isLent) return;
    const own = table.ids().filter((id) => !table.freshness(id) && table.quality(id) === GOOD).toArray();
    for (const id of own) table.setStale(id, say.stoodStill);
    clock.after(0, () => {
      for (const id of own) {
        if (table.isLent || table.quality(id) !== STALE || table.reason(id) !== say.stoodStill) continue;
        const value = table.value(id);
        if (typeof value === "string") table.setText(id, value);
        else table.set(id, table.number(id));
      }
      table.commit(clock.utc());
    });
  });
}
