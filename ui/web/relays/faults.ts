import { computed } from "@preact/signals";
import type { Alarm } from "../../../gateway/alarms/api.ts";
import type { FaultKind } from "../../../gateway/control_room/relays/fault_rules.ts";
import { alarms, suppressedAlarms } from "../alarms/live.ts";

export const FAULTS: readonly FaultKind[] = ["fuse", "coil", "contact"];

/** A shelved alarm is out of the banner, but its fuse is no less blown. */
const bySource = computed(() =>
  Map.groupBy([...alarms.value, ...suppressedAlarms.value.filter(({ active }) => active)], ({ source }) => source)
);

/** A relay's faults that are active or unacknowledged. They come by the feed, ahead of any answer about the relay. */
export function faultsOf(relay: string): Alarm[] {
  return bySource.value.get(relay)?.filter(({ kind }) => FAULTS.includes(kind as FaultKind)) ?? [];
}
