import type { History, Journal } from "../data/store.ts";
import type { Cancel } from "../drivers/driver.ts";
import type { AlarmsApi } from "./alarms/api.ts";
import type { Backups } from "./backup/backups.ts";
import type { Trials } from "./builder/trials.ts";
import type { Cabinets } from "./central/cabinets.ts";
import type { Clock } from "./clock.ts";
import type { Diagnosis } from "./diagnosis/diagnosis.ts";
import type { DualLines } from "./dual/dual_lines.ts";
import type { SiteEditor } from "./editing/site_editor.ts";
import type { Log } from "./log.ts";
import type { LogFiles } from "./logs/log_files.ts";
import type { MaintenanceApi } from "./maintenance/api.ts";
import type { ModbusServer } from "./modbus_server/modbus_server.ts";
import type { Mqtt } from "./mqtt/mqtt.ts";
import type { Pictures } from "./pictures/pictures.ts";
import type { RelaysApi } from "./relays/api.ts";
import type { ReplicationApi } from "./replication/api.ts";
import type { Reports } from "./reports/reports.ts";
import type { PairApi } from "./pair/api.ts";
import type { Site } from "./site/site.ts";
import type { RingApi } from "./ring/api.ts";
import type { TagTable } from "./tags/tag_table.ts";
import type { UpgradeApi } from "./upgrade/api.ts";
import type { DeviceView, LineView, SiteView, TrafficEntry, WriteResult } from "./views.ts";

/** Why the gateway itself refused a write or a command, before any device saw it. */
export type Objection = "not_found" | "not_writable" | "bad_value" | "standby";

export interface CheckedResult extends WriteResult {
  objection?: Objection;
  /** With `standby`: the node to ask, if one is active. */
  active?: string;
}

/** What the web server may ask of a running gateway. */
export interface GatewayApi {
  readonly clock: Clock;
  readonly log: Log;
  readonly tags: TagTable;
  readonly journal: Journal;
  readonly history: History;
  readonly pair: PairApi;
  readonly replication: ReplicationApi;
  readonly editor: SiteEditor;
  readonly alarms: AlarmsApi;
  readonly diagnosis: Pick<Diagnosis, "view" | "faults">;
  readonly dualLines: Pick<DualLines, "order">;
  readonly maintenance: MaintenanceApi;
  readonly pictures: Pictures;
  readonly reports: Pick<Reports, "make" | "templates">;
  readonly relays: RelaysApi;
  readonly mqtt: Pick<Mqtt, "view">;
  readonly ring: RingApi;
  readonly cabinets: Pick<Cabinets, "views" | "view" | "ofAlarm">;
  readonly trials: Pick<Trials, "read">;
  readonly upgrade: UpgradeApi;
  readonly modbusServer: Pick<ModbusServer, "view" | "map" | "release">;
  readonly backups: Pick<Backups, "view" | "begin">;
  readonly logs: Pick<LogFiles, "read"> | undefined;
  /** It holds secrets. */
  readonly applied: Site;
  site(): SiteView;
  devices(): DeviceView[];
  lines(): LineView[];
  /** The tags of one device or of all, in the site file's order. Nothing if there is no such device. */
  tagIds(device?: string): readonly number[] | undefined;
  /** Checks, journals and sends one write. `value` is as the caller gave it. Never rejects. */
  write(request: { tag: string; value: unknown; user: string }): Promise<CheckedResult>;
  command(request: { device: string; name: string; args?: unknown; user: string }): Promise<CheckedResult>;
  /** Has cabinets acknowledge alarms of theirs. Gives the first outcome that is not `done`, if any. */
  acknowledgeRemote(request: { ids: string[]; user: string; comment?: string }): Promise<CheckedResult>;
  /** Follows a line's traffic, which is put into words only while someone follows it. Nothing if there is no such line. */
  monitor(line: string, listener: (entry: TrafficEntry) => void): Cancel | undefined;
}
