import type { Replica } from "../data/replica.ts";
import type { History, Journal } from "../data/store.ts";
import type { Cancel } from "../drivers/driver.ts";
import { Alarms } from "./alarms/alarms.ts";
import type { GatewayApi } from "./api.ts";
import type { Clock } from "./base/clock.ts";
import type { Log } from "./base/log.ts";
import { VERSION } from "./base/version.ts";
import { WorkQueue } from "./base/work_queue.ts";
import { DerivedTags } from "./control_room/derived/derived_tags.ts";
import { Maintenance } from "./control_room/maintenance/maintenance.ts";
import { Pictures } from "./control_room/pictures/pictures.ts";
import { Relays } from "./control_room/relays/relays.ts";
import { Reports } from "./control_room/reports/reports.ts";
import { loadDrivers } from "./core/devices/plugins.ts";
import type { Core, Feature } from "./core/feature.ts";
import { FeatureSet } from "./core/feature_set.ts";
import { FormerNames } from "./core/former_names.ts";
import type { OpenChannel } from "./core/line/channel.ts";
import { type CheckedResult, Orders } from "./core/orders.ts";
import { DeviceSet } from "./core/scan/device_set.ts";
import { deviceView, lineViews } from "./core/scan/device_views.ts";
import { HistoryFeed } from "./core/tags/history_feed.ts";
import type { Renaming } from "./core/tags/rename.ts";
import { TagTable } from "./core/tags/tag_table.ts";
import type { DeviceView, LineView, SiteView, TrafficEntry } from "./core/views/views.ts";
import { Trials } from "./engineering/builder/trials.ts";
import { EditError } from "./engineering/editing/draft.ts";
import { SiteEditor } from "./engineering/editing/site_editor.ts";
import { type LineTrial, tryDevice } from "./engineering/editing/try_device.ts";
import { Diagnosis } from "./redundancy/diagnosis/diagnosis.ts";
import { DualLines } from "./redundancy/dual_lines/dual_lines.ts";
import type { StartRoles } from "./redundancy/pair/messages.ts";
import { Pair } from "./redundancy/pair/pair.ts";
import type { Network } from "./redundancy/replication/network.ts";
import { Replication } from "./redundancy/replication/replication.ts";
import { StandbyAlarms } from "./redundancy/replication/standby_alarms.ts";
import type { StartStation } from "./redundancy/ring/messages.ts";
import { Ring } from "./redundancy/ring/ring.ts";
import { emptySite } from "./site/read_site.ts";
import type { Site } from "./site/site.ts";
import { Backups } from "./upkeep/backup/backups.ts";
import { JournalRetention } from "./upkeep/backup/journal_retention.ts";
import type { Holder } from "./upkeep/backup/merge_backup.ts";
import { DEFAULT_LOGS } from "./upkeep/logs/api.ts";
import type { LogFiles } from "./upkeep/logs/log_files.ts";
import { Upgrader } from "./upkeep/upgrade/upgrader.ts";
import { RemoteCabinets } from "./upstream/cabinets/cabinets.ts";
import { ModbusServer } from "./upstream/modbus_server/modbus_server.ts";
import { Mqtt } from "./upstream/mqtt/mqtt.ts";

export interface GatewayOptions {
  clock: Clock;
  log: Log;
  open: OpenChannel;
  journal: Journal;
  history: History;
  /** This node's name. */
  node?: string;
  /** These three are for a site that has a pair. */
  startRoles?: StartRoles;
  replica?: Replica;
  network?: Network;
  /** For a site that has a ring. */
  startStation?: StartStation;
  /** These two are for a gateway with a data folder. */
  holder?: Holder;
  logs?: LogFiles;
}

/** The composition root. It is handed its clock, ports and stores, and does nothing until a site is applied. */
export class Gateway implements GatewayApi {
  readonly clock: Clock;
  readonly log: Log;
  readonly journal: Journal;
  readonly history: History;
  readonly tags: TagTable = new TagTable();
  readonly editor: SiteEditor = new SiteEditor(this);
  readonly pair: Pair;
  readonly replication: Replication;
  readonly alarms: Alarms;
  /** Why the site file on disk is not the one that runs. */
  refusedSite: string | undefined;
  readonly dualLines: DualLines;
  readonly diagnosis: Diagnosis;
  readonly maintenance: Maintenance;
  readonly pictures: Pictures;
  readonly relays: Relays;
  readonly derived: DerivedTags;
  readonly reports: Reports;
  readonly mqtt: Mqtt;
  readonly modbusServer: ModbusServer;
  readonly backups: Backups;
  readonly logs: LogFiles | undefined;
  readonly ring: Ring;
  readonly cabinets: RemoteCabinets;
  readonly trials: Trials;
  readonly upgrade: Upgrader;
  readonly #devices: DeviceSet;
  readonly #formerNames: FormerNames;
  readonly #open: OpenChannel;
  readonly #orders: Orders;
  readonly #feed: HistoryFeed;
  readonly #features: FeatureSet;
  readonly #beginPair: () => void;
  readonly #identity: Pick<SiteView, "node" | "started">;
  #site: Site = emptySite();
  #revision = 0;
  #closed = false;
  readonly #queue = new WorkQueue();

  constructor(options: GatewayOptions) {
    const { clock, log, open, history, node = "single", startRoles, replica, network } = options;
    this.clock = clock;
    this.log = log;
    this.logs = options.logs;
    this.replication = new Replication(options.journal);
    const journal = this.journal = this.replication.journal;
    this.#formerNames = new FormerNames({ journal, history });
    this.history = this.#formerNames.history;
    this.#open = open;
    this.#identity = { node, started: new Date(clock.utc()).toISOString() };
    const table = this.tags;
    this.#feed = new HistoryFeed(table, history);
    const pair = this.pair = new Pair(() => core, { node, startRoles });
    this.#devices = new DeviceSet({
      clock,
      log,
      table,
      open,
      duty: pair,
      veto: () => this.maintenance.veto(),
      wasStopped: (name) => this.alarms.showsStopped(name),
    });
    this.#orders = new Orders({
      clock,
      log,
      table,
      journal,
      pair,
      devices: this.#devices,
      cabinets: () => this.cabinets,
    });
    const [write, command] = [this.write.bind(this), this.command.bind(this)];
    const core: Core = {
      clock,
      log,
      journal,
      history: this.history,
      tags: table,
      devices: this.#devices,
      pair,
      write,
      command,
    };
    const features = this.#features = new FeatureSet(log);
    const needs = { replica: replica!, network: network!, features, editor: this.editor };
    this.#beginPair = () => this.replication.begin(core, { ...needs, retention: () => this.#site.history });
    this.maintenance = this.#add(new Maintenance(core, () => this.#site));
    this.#add(this.#formerNames);
    this.dualLines = this.#add(new DualLines(core));
    this.derived = this.#add(new DerivedTags(core));
    this.reports = this.#add(new Reports(core, this.derived));
    this.trials = this.#add(new Trials(core, open));
    this.pictures = this.#add(new Pictures({ ...core, devices: () => this.devices() }));
    this.alarms = this.#add(new Alarms(core, () => this.refusedSite));
    this.diagnosis = this.#add(new Diagnosis(core, this.alarms));
    this.#add(new StandbyAlarms(core, this));
    this.relays = this.#add(new Relays(core, this.alarms));
    this.cabinets = this.#add(new RemoteCabinets(core, { book: this.alarms, duty: pair }));
    this.mqtt = this.#add(new Mqtt(core, { alarms: this.alarms, tellReach: (letter) => pair.reachesBroker(letter) }));
    const { alarms, replication } = this;
    this.modbusServer = this.#add(new ModbusServer(core, { alarms, replication }));
    const { holder } = options;
    this.backups = this.#add(
      new Backups(core, { holder, alarms, replication, merged: (news) => features.merged(news) }),
    );
    this.#add(new JournalRetention(core, holder?.store.upkeep));
    const { diagnosis } = this;
    this.ring = this.#add(new Ring(core, { alarms, diagnosis, startStation: options.startStation! }));
    this.upgrade = this.#add(new Upgrader(core, this));
  }

  /** The site that runs. */
  get applied(): Site {
    return this.#site;
  }

  /** Runs this site from now on, changing only what differs. */
  apply(shared: Site): Promise<void> {
    return this.#queue.run(async () => {
      // A site that was applied after the stop would open the lines again.
      if (this.#closed) return;
      const site = this.pair.localise(shared, this.#revision === 0);
      const { drivers } = await loadDrivers(site.plugins);
      if (this.#revision === 0) {
        await this.#features.restore({ leading: this.pair.leading });
        if (this.pair.config) this.#beginPair();
      }
      this.#site = site;
      this.history.configure(site.history);
      this.logs?.configure(site.logs ?? DEFAULT_LOGS);
      const follow = (): void => this.#feed.configure({ on: site.history !== undefined, utcMs: this.clock.utc() });
      follow();
      await this.cabinets.release(site);
      await this.#devices.apply(site.devices, drivers);
      await this.#features.apply(site);
      follow();
      this.pair.apply(site);
      this.replication.applied();
      this.#revision++;
    });
  }

  /** Moves what is kept under names that the next site changes. */
  async rename(renaming: Renaming): Promise<void> {
    for (const keeper of [this.#formerNames, this.derived.totals, this.pictures, this.modbusServer]) {
      await keeper.rename(renaming);
    }
  }

  /** Asks a device of a site that is not applied whether it is there. No site may be applied meanwhile. */
  async tryDevice(site: Site, name: string): Promise<LineTrial[]> {
    const config = this.pair.localise(site, false).devices.find((device) => device.name === name);
    const driver = config && (await loadDrivers(site.plugins)).drivers.get(config.driver);
    if (!driver) throw new EditError("not_found", `there is no device ${name} with a working driver`);
    return await tryDevice(config, { clock: this.clock, open: this.#open, devices: this.#devices, driver });
  }

  /** Stops polling. The history then shows every tag as stale, and the stores may be closed. */
  close(): Promise<void> {
    return this.#queue.run(async () => {
      this.#closed = true;
      await this.pair.leave();
      await this.#features.close();
      await this.#devices.close();
      await this.#orders.settled();
      await this.replication.close();
      this.pair.close();
    });
  }

  site(): SiteView {
    const { name, timezone } = this.#site;
    const warnings = [this.refusedSite, this.history.status().problem, ...this.replication.status()?.problems ?? []]
      .filter((warning) => warning !== undefined);
    return {
      name,
      timezone,
      version: VERSION,
      role: this.pair.status().role,
      ...this.#identity,
      revision: this.#revision + this.cabinets.revision,
      warnings,
      readOnly: this.maintenance.readOnly,
      parts: Object.entries(this.#site).filter(([, part]) => typeof part === "object" && Object.keys(part).length > 0)
        .map(([name]) => name),
    };
  }

  devices(): DeviceView[] {
    const polled = [...this.#devices.devices.values()].map((device) => this.replication.shown(deviceView(device)));
    return [...polled, ...this.cabinets.devices()];
  }

  lines(): LineView[] {
    return lineViews(this.#devices);
  }

  tagIds(device?: string): readonly number[] | undefined {
    const { devices } = this.#devices;
    if (device !== undefined && devices.has(device)) return devices.get(device)!.tagIds;
    const remote = device === undefined ? undefined : this.cabinets.tagIds(device);
    if (remote) return remote;
    // The gateway's own tags follow those of the devices.
    const own = this.tags.ids().filter((id) => {
      const owner = this.tags.info(id)!.device;
      return device === undefined ? !devices.has(owner) : owner === device;
    }).toArray();
    if (device === undefined) return [...devices.values()].flatMap(({ tagIds }) => tagIds).concat(own);
    return own.length > 0 ? own : undefined;
  }

  write(request: Parameters<GatewayApi["write"]>[0]): Promise<CheckedResult> {
    return this.#orders.write(request);
  }

  command(request: Parameters<GatewayApi["command"]>[0]): Promise<CheckedResult> {
    return this.#orders.command(request);
  }

  acknowledgeRemote(request: Parameters<GatewayApi["acknowledgeRemote"]>[0]): Promise<CheckedResult> {
    return this.#orders.acknowledgeRemote(request);
  }

  monitor(line: string, listener: (entry: TrafficEntry) => void): Cancel | undefined {
    return this.#devices.buses.get(line)?.traffic.monitor(listener);
  }

  /** Features are applied in the order in which they are added: those that make tags before those that read them. */
  #add<F extends Feature>(feature: F): F {
    this.#features.add(feature);
    return feature;
  }
}
