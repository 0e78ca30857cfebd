import { type Metric, metric } from "../core/metrics.ts";
import { PRIORITIES } from "../core/tags/alarm_settings.ts";
import { described } from "../core/tags/tag.ts";
import type { TagTable } from "../core/tags/tag_table.ts";
import type { AlarmRecord } from "./machine.ts";
import { say } from "./messages.ts";

const DESCRIPTIONS = {
  active: say.activeCount,
  unacknowledged: say.unacknowledgedCount,
  critical: say.criticalCount,
  high: say.highCount,
  medium: say.mediumCount,
  low: say.lowCount,
  shelved: say.shelvedCount,
  out_of_service: say.outOfServiceCount,
};

/** Sets the `system.alarms.*` tags, and adds them the first time. */
export function showCounts(records: Iterable<AlarmRecord>, { tags, utcMs }: { tags: TagTable; utcMs: number }): void {
  const counts = {
    active: 0,
    unacknowledged: 0,
    critical: 0,
    high: 0,
    medium: 0,
    low: 0,
    shelved: 0,
    out_of_service: 0,
  };
  for (const { suppressed, active, acknowledged, priority } of records) {
    if (suppressed) counts[suppressed]++;
    else if (active) {
      counts.active++;
      counts[priority]++;
    }
    if (!acknowledged) counts.unacknowledged++;
  }
  for (const [key, description] of Object.entries(DESCRIPTIONS)) {
    const name = `system.alarms.${key}`;
    const id = tags.find(name) ??
      tags.add({ name, device: "system", type: "uint32", ...described(description) }, utcMs);
    tags.set(id, counts[key as keyof typeof counts]);
  }
  tags.commit(utcMs);
}

/** The counts as metrics. */
export function countMetrics(tags: TagTable): Metric[] {
  const count = (name: string): number | undefined => {
    const id = tags.find(`system.alarms.${name}`);
    return id === undefined ? undefined : tags.number(id);
  };
  return [
    metric(
      "alarms_active",
      "Active alarms.",
      PRIORITIES.map((priority) => ({ value: count(priority), labels: { priority } })),
    ),
    metric("alarms_unacknowledged", "Alarms that wait for an operator.", count("unacknowledged")),
    metric("alarms_shelved", "Shelved alarms.", count("shelved")),
    metric("alarms_out_of_service", "Alarms that are out of service.", count("out_of_service")),
  ];
}
