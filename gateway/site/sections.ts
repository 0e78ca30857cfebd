import { ACTIONS_SECTION } from "../alarms/actions/read_alarm_actions.ts";
import { ALARM_LINKS_SECTION } from "../alarms/link_alarms.ts";
import { CONTROL_SECTION } from "../control_room/control/read_control.ts";
import { DERIVED_SECTION } from "../control_room/derived/read_derived.ts";
import { RELAYS_SECTION } from "../control_room/relays/read_relays.ts";
import { REPORTS_SECTION } from "../control_room/reports/read_reports.ts";
import type { Section, SectionContext } from "../core/section.ts";
import type { TagInfo } from "../core/tags/tag.ts";
import type { Fields, Values } from "../formats/config/fields.ts";
import { PAIR_SECTION } from "../redundancy/pair/read_pair.ts";
import { RING_SECTION } from "../redundancy/ring/read_ring.ts";
import { RING_VALUES_SECTION } from "../redundancy/ring_values/read_ring_values.ts";
import { BACKUP_SECTION } from "../upkeep/backup/read_backup.ts";
import { LOGS_SECTION } from "../upkeep/logs/read_logs.ts";
import { UPGRADE_SECTION } from "../upkeep/upgrade/read_upgrade.ts";
import { CABINETS_SECTION } from "../upstream/cabinets/read_cabinets.ts";
import { MODBUS_SERVER_SECTION } from "../upstream/modbus_server/read_modbus_server.ts";
import { MQTT_SECTION } from "../upstream/mqtt/read_mqtt.ts";

/** The features' sections of the site file. Each is read after the devices, and after those above it. */
export const SECTIONS = [
  PAIR_SECTION,
  RING_SECTION,
  UPGRADE_SECTION,
  ACTIONS_SECTION,
  DERIVED_SECTION,
  ALARM_LINKS_SECTION,
  CONTROL_SECTION,
  RELAYS_SECTION,
  REPORTS_SECTION,
  MQTT_SECTION,
  CABINETS_SECTION,
  RING_VALUES_SECTION,
  MODBUS_SERVER_SECTION,
  BACKUP_SECTION,
  LOGS_SECTION,
] as const;

/** The drivers whose devices a section reads, and the gateway does not poll. */
export const SECTION_DRIVERS: NonNullable<Section["driver"]>[] = SECTIONS.flatMap(({ driver }) => driver ?? []);

type Joined<List> = List extends readonly [{ read(...args: never[]): infer Part }, ...infer Rest] ? Part & Joined<Rest>
  : unknown;

/** What the sections add to a site. */
export type SectionParts = Joined<typeof SECTIONS>;

/** `values` are those of the site file's top keys. */
export function readSections(values: Values<Fields>, context: Omit<SectionContext, "tags">): SectionParts {
  const declaring: (() => TagInfo[])[] = [() => context.site.devices.flatMap(({ tags }) => tags)];
  const tags = (): TagInfo[] => declaring.flatMap((declared) => declared());
  let parts = {};
  for (const section of SECTIONS as readonly Section[]) {
    const part = section.read(values, { ...context, site: { ...context.site, ...parts }, tags });
    declaring.push(() => section.tags?.(part) ?? []);
    parts = { ...parts, ...part };
  }
  return parts as SectionParts;
}
