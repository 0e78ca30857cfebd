/** A site file once it is checked and resolved. Plain data, so that it can cross threads and be compared. */

import type { Retention } from "../../data/store.ts";
import type { Limits, OptionValues, Order, Point } from "../../drivers/driver.ts";
import type { ActionConfig } from "../alarms/actions/action.ts";
import type { BackupConfig } from "../upkeep/backup/api.ts";
import type { CabinetConfig } from "../upstream/cabinets/api.ts";
import type { Shift } from "../control_room/derived/calendar.ts";
import type { DerivedConfig } from "../control_room/derived/config.ts";
import type { Endpoint, LineConfig } from "../core/line/line_url.ts";
import type { LogsConfig } from "../upkeep/logs/api.ts";
import type { ModbusServerConfig, TagServing } from "../upstream/modbus_server/api.ts";
import type { RingConfig } from "../redundancy/ring/api.ts";
import type { MqttConfig } from "../upstream/mqtt/config.ts";
import type { RelaysConfig } from "../control_room/relays/config.ts";
import type { TagInfo } from "../core/tags/tag.ts";
import type { HttpsConfig } from "./read_https.ts";
import type { TemplateConfig } from "./templates.ts";
import type { UpgradeConfig } from "../upkeep/upgrade/api.ts";

/** The most that a site may hold; each is well above real use. */
export const SITE_LIMITS = {
  fileBytes: 8 * 2 ** 20,
  nesting: 32,
  /** Of the YAML as written: each word, mark and run of spaces. */
  tokens: 2_000_000,
  /** Of a tag list. */
  rows: 200_000,
  /** Further ones are not reported. */
  problems: 10_000,
  /** After aliases are expanded. */
  values: 2_000_000,
  devices: 5000,
  tags: 1_000_000,
  count: 65_536,
  nameChars: 128,
  textChars: 1000,
} as const;

/** A tag that is read from a device. */
export interface TagConfig extends TagInfo {
  address: string;
  point: Point;
  scale?: number;
  offset?: number;
  wordOrder?: Order;
  byteOrder?: Order;
  /** Where it differs from the device's. */
  scanMs?: number;
  modbus?: TagServing;
}

/** Slower blocks are kept short enough to fit between the scans of a bus's fastest tags. */
export interface BlockBudget {
  fastestMs: number;
  slackMs: number;
}

/** One of a device's two lines. */
export type Side = "a" | "b";

/** A device's second line, and how the two are used. */
export interface DualConfig {
  b: LineConfig;
  mode: "standby" | "parallel";
  sameBus: boolean;
  probeMs: number;
  rearmMs: number;
  failback: boolean;
}

export interface DeviceConfig {
  name: string;
  driver: string;
  options: OptionValues;
  template?: string;
  description?: string;
  /** Its only line, or line A. */
  line: LineConfig;
  dual?: DualConfig;
  /** The standby of a pair leaves it alone, even on a tcp line. */
  standbyProbe?: false;
  /** 0 is as fast as the line allows. */
  scanMs: number;
  timeoutMs: number;
  retries: number;
  backoff: boolean;
  staleAfterMs?: number;
  /** A tag, by its full name, that must keep changing. */
  watchdog?: { tag: string; withinMs: number };
  /** A tag, by its full name, that the gateway keeps changing. */
  heartbeat?: { tag: string; everyMs: number };
  tags: TagConfig[];
  /** Of each area that a tag is in. */
  limits: Record<string, Limits>;
  budget?: BlockBudget;
  /** Why the device cannot be polled at all: its plug-in failed. */
  fault?: string;
}

/** A plug-in's module: `url` changes with its content. */
export interface PluginFile {
  path: string;
  url: string;
}

/** One node of a pair, and its own addresses. */
export interface PairNode {
  name: string;
  a?: string;
  b?: string;
  sync?: string;
  /** The origin at which browsers reach its pages, where its addresses do not tell. */
  web?: string;
}

export interface PairConfig {
  /** The SHA-256 of the key file, in hex. A secret. */
  key: string;
  /** As the site file has it. */
  keyFile: string;
  port: number;
  heartbeatMs: number;
  takeoverMs: number;
  nodes: [PairNode, PairNode];
  witness?: { tag: string; periodMs: number };
}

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
  cabinets?: CabinetConfig[];
  alarmActions?: ActionConfig[];
  templates: TemplateConfig[];
  shifts: Shift[];
  /** Each after those that it reads. */
  derived: DerivedConfig[];
  /** Nothing for a site with no relays. */
  relays?: RelaysConfig;
}

/** One mistake in a site file, or in a file that it names. */
export interface SiteProblem {
  file: string;
  line: number;
  column: number;
  /** The device, tag or section that it is in; empty at the top. */
  where: string;
  message: string;
  /** An `error` refuses the file. A `fault` takes down a plug-in's devices alone. */
  severity: "error" | "fault" | "warning";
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

/** `site.yaml:14:22 plc1.level: "N7:x" is not a DF1 address (try N7:0)` */
export function formatProblem({ file, line, column, where, message, severity }: SiteProblem): string {
  return `${file}:${line}:${column} ${severity === "warning" ? "warning: " : ""}${where && `${where}: `}${message}`;
}
