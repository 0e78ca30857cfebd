import type { History, Journal } from "../data/store.ts";
import type { Cancel } from "../drivers/driver.ts";
import type { AlarmsApi } from "./alarms/api.ts";
import type { Clock } from "./base/clock.ts";
import type { Log } from "./base/log.ts";
import type { MaintenanceApi } from "./control_room/maintenance/api.ts";
import type { Pictures } from "./control_room/pictures/pictures.ts";
import type { RelaysApi } from "./control_room/relays/api.ts";
import type { Reports } from "./control_room/reports/reports.ts";
import type { CheckedResult } from "./core/orders.ts";
import type { TagTable } from "./core/tags/tag_table.ts";
import type { DeviceView, LineView, SiteView, TrafficEntry } from "./core/views/views.ts";
import type { Trials } from "./engineering/builder/trials.ts";
import type { SiteEditor } from "./engineering/editing/site_editor.ts";
import type { Diagnosis } from "./redundancy/diagnosis/diagnosis.ts";
import type { DualLines } from "./redundancy/dual_lines/dual_lines.ts";
import type { PairApi } from "./redundancy/pair/api.ts";
import type { ReplicationApi } from "./redundancy/replication/api.ts";
import type { RingApi } from "./redundancy/ring/api.ts";
import type { Site } from "./site/site.ts";
import type { Backups } from "./upkeep/backup/backups.ts";
import type { LogFiles } from "./upkeep/logs/log_files.ts";
import type { UpgradeApi } from "./upkeep/upgrade/api.ts";
import type { RemoteCabinets } from "./upstream/cabinets/cabinets.ts";
import type { ModbusServer } from "./upstream/modbus_server/modbus_server.ts";
import type { Mqtt } from "./upstream/mqtt/mqtt.ts";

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
  readonly cabinets: Pick<RemoteCabinets, "views" | "view" | "ofAlarm">;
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
