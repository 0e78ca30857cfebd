/** A site file once it is checked and resolved. Plain data, so that it can cross threads and be compared. */

import type { Retention } from "../../data/store.ts";
import type { ActionConfig } from "../alarms/actions/action.ts";
import type { Shift } from "../control_room/derived/calendar.ts";
import type { DerivedConfig } from "../control_room/derived/config.ts";
import type { RelaysConfig } from "../control_room/relays/config.ts";
import type { DeviceConfig, PluginFile, TemplateConfig } from "../core/devices/config.ts";
import type { Endpoint } from "../core/line/line_url.ts";
import type { SiteProblem } from "../formats/config/problems.ts";
import type { PairConfig } from "../redundancy/pair/api.ts";
import type { RingConfig } from "../redundancy/ring/api.ts";
import type { BackupConfig } from "../upkeep/backup/api.ts";
import type { LogsConfig } from "../upkeep/logs/api.ts";
import type { UpgradeConfig } from "../upkeep/upgrade/api.ts";
import type { RemoteCabinetConfig } from "../upstream/cabinets/api.ts";
import type { ModbusServerConfig } from "../upstream/modbus_server/api.ts";
import type { MqttConfig } from "../upstream/mqtt/config.ts";
import type { HttpsConfig } from "./read_https.ts";

export interface Site {
  name: string;
  timezone: string;
  listen?: Endpoint;
  https?: HttpsConfig;
  /** Every write and command is blocked. */
  readOnly?: true;
  /** Nothing when history is off. */
  history?: Retention;
  plugins: PluginFile[];
  pair?: PairConfig;
  ring?: RingConfig;
  mqtt?: MqttConfig;
  modbusServer?: ModbusServerConfig;
  backup?: BackupConfig;
  journalKeepMs?: number;
  logs?: LogsConfig;
  upgrade?: UpgradeConfig;
  devices: DeviceConfig[];
  /** The devices that are other Sparkplug nodes, and so are not polled. */
  cabinets?: RemoteCabinetConfig[];
  alarmActions?: ActionConfig[];
  templates: TemplateConfig[];
  shifts: Shift[];
  /** Each after those that it reads. */
  derived: DerivedConfig[];
  /** Nothing for a site with no relays. */
  relays?: RelaysConfig;
}

/** What reading a site file gives: a site unless there is an error. */
export interface SiteReport {
  site?: Site;
  problems: SiteProblem[];
  /** The content of each file that was read, by its path from the site file's folder. */
  files: Record<string, Uint8Array>;
  /** Every file that it names, key files included. */
  named?: string[];
}
