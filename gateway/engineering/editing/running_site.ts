import { Buffer } from "node:buffer";
import { basename } from "node:path";
import { type DiskHealth, DiskStallError, STALL_MS } from "../../../data/disk_health.ts";
import type { Journal, SpawnWorker } from "../../../data/store.ts";
import { messageOf } from "../../../messages/error.ts";
import type { Message } from "../../../messages/message.ts";
import { type Clock, within } from "../../base/clock.ts";
import { hashOf } from "../../base/hash.ts";
import type { Log } from "../../base/log.ts";
import type { Renaming } from "../../core/tags/rename.ts";
import {
  currentVersion,
  type Files,
  filesOfVersion,
  listVersions,
  recordSiteVersion,
  type SiteVersion,
  type VersionNote,
  versionOf,
} from "../../core/versions.ts";
import { problemMessage } from "../../formats/config/problems.ts";
import type { Footprint, Memory } from "../../site/footprint.ts";
import type { Site, SiteReport } from "../../site/site.ts";
import { EditError } from "./draft.ts";
import type { FirstSite } from "./first_site.ts";
import { keepLastSite } from "./last_site.ts";
import { memoryNow } from "./load_site.ts";
import { say } from "./messages.ts";
import { finishSave, forgetSave, readFiles, writeFiles } from "./site_disk.ts";
import type { Origin } from "./workbench.ts";

const SHARED_KEY = "site/shared";

/** The gateway, as far as running a site goes. */
export interface Runner {
  readonly clock: Clock;
  readonly disk: DiskHealth;
  readonly journal: Journal;
  readonly log: Log;
  readonly applied: Site;
  refusedSite: Message | undefined;
  apply(site: Site): Promise<void>;
  rename(renaming: Renaming): Promise<void>;
}

/** Where the site is. `folder` is the data folder. */
export type Home = Omit<FirstSite, "report"> & { spawn: SpawnWorker; folder?: string };

/** The files of the site that runs, and their places on disk and in the journal. One call at a time. */
export class RunningSite {
  readonly home: Home;
  files: Files = {};
  version = "";
  spare: string[] = [];
  /** The last version that both nodes of a pair were seen to run. Any other may be known to this node alone. */
  shared: string | undefined;
  readonly #gateway: Runner;
  #footprint: Footprint | undefined;

  constructor(gateway: Runner, home: Home) {
    this.#gateway = gateway;
    this.home = home;
  }

  get main(): string {
    return basename(this.home.path);
  }

  /** What there is for the next site. */
  get memory(): Memory {
    return memoryNow(this.#footprint);
  }

  async filesOf(wanted: SiteVersion | string): Promise<Files> {
    const { journal } = this.#gateway;
    const version = typeof wanted !== "string"
      ? wanted
      : (await listVersions(journal, { text: wanted, limit: 100 })).find(({ version }) => version === wanted);
    const files = version && await filesOfVersion(journal, version, this.main);
    if (!files) {
      throw new EditError(
        "not_found",
        say.noVersion({ version: typeof wanted === "string" ? wanted : wanted.version }),
      );
    }
    return files;
  }

  async withSpare(report: SiteReport): Promise<SiteReport> {
    return { ...report, files: { ...await readFiles(this.home.path, this.spare), ...report.files } };
  }

  /** Throws while the data folder's disk does not answer, since no version could be recorded. */
  mustHaveDisk(): void {
    const stall = this.#gateway.disk.stall();
    if (stall) throw new DiskStallError(stall);
  }

  /** With `base`, throws unless the disk still holds that version. */
  async origin(base?: string): Promise<Origin> {
    const { path } = this.home;
    await finishSave(path);
    const disk = { ...this.files, ...await readFiles(path, Object.keys(this.files)) };
    const version = versionOf(disk, this.main);
    if (base === undefined || base === version) return { path, disk, running: this.files };
    const last = await currentVersion(this.#gateway.journal);
    const user = last?.version === version && last.user;
    throw new EditError("conflict", user ? say.changedBy({ user }) : say.changedOnMachine);
  }

  /** Says, in the log and on the pages, that the files on disk are not those that run. */
  refuse({ problems }: SiteReport): void {
    const mistakes = problems.filter(({ severity }) => severity !== "warning");
    const reason = say.refused({ path: this.home.path, count: mistakes.length, cause: problemMessage(mistakes[0]!) });
    this.#gateway.log.warn(this.#gateway.refusedSite = reason);
  }

  /** A plug-in that was working must not be swapped for one that is not. */
  acceptable({ site }: SiteReport): boolean {
    const working = new Set(this.#gateway.applied.devices.filter(({ fault }) => !fault).map(({ name }) => name));
    return !!site && !site.devices.some(({ name, fault }) => fault && working.has(name));
  }

  /** Notes that the other node runs this version too. If that cannot be stored, a needless copy is the worst to come. */
  share(): void {
    if (this.shared === this.version) return;
    this.shared = this.version;
    this.#gateway.journal.putLatest({ [SHARED_KEY]: this.version }).catch(() => {});
  }

  async recallShared(): Promise<void> {
    const saved = await this.#gateway.journal.latest(SHARED_KEY).catch(() => undefined);
    this.shared = saved?.[SHARED_KEY] as string | undefined;
  }

  /** `cautious` overwrites no file of which the journal has no copy. */
  async write(files: Files, { note, cautious }: { note: VersionNote; cautious?: boolean }): Promise<void> {
    const { path } = this.home;
    const failed = (error: unknown): never => {
      if (error instanceof DiskStallError) throw new DiskStallError(say.writeStalled({ cause: error.reason }));
      throw new EditError("disk", say.notWritten({ cause: messageOf(error) }));
    };
    this.mustHaveDisk();
    const disk = await readFiles(path, Object.keys(files)).catch(failed);
    const changed = Object.entries(files).filter(([name, bytes]) =>
      !disk[name] || Buffer.compare(disk[name], bytes) !== 0
    );
    for (const [name] of changed) {
      if (!cautious || !disk[name] || this.files[name] || await this.#gateway.journal.file(hashOf(disk[name]))) {
        continue;
      }
      throw new EditError("conflict", say.fileExists({ name }));
    }
    if (changed.length === 0) return;
    await writeFiles(path, { files: Object.fromEntries(changed), note }).catch(failed);
  }

  /** With no note, the journal has the version already. */
  async run(report: SiteReport, note?: VersionNote): Promise<void> {
    const { site, files, problems, named, footprint } = report;
    const gateway = this.#gateway;
    if (this.version && JSON.stringify(site!.listen) !== JSON.stringify(gateway.applied.listen)) {
      gateway.log.warn(say.listenAtNextStart);
    }
    this.files = files;
    this.#footprint = footprint;
    this.version = versionOf(files, this.main);
    this.spare = note?.spare ?? this.spare;
    if (note?.renaming) {
      await gateway.rename(note.renaming).catch((error) =>
        gateway.log.warn(say.recordsNotRenamed({ cause: messageOf(error) }))
      );
    }
    await gateway.apply(site!);
    gateway.refusedSite = undefined;
    const { path, folder } = this.home;
    try {
      // Until the journal has the note, the plan of the save is its only copy.
      if (!note || await this.#record(note)) await forgetSave(path);
      if (folder) await keepLastSite({ site, files, problems, named, footprint }, { path, folder });
    } catch (error) {
      gateway.log.warn(say.notKept({ cause: messageOf(error) }));
    }
  }

  /** Gives whether that has ended in time. If not, it goes on when the disk does. */
  async #record(note: VersionNote): Promise<boolean> {
    const { journal, log, clock } = this.#gateway;
    let ended = false;
    const recorded = recordSiteVersion(journal, { contents: this.files, main: this.main, note })
      .catch((error) => log.warn(say.versionNotRecorded({ cause: messageOf(error) })))
      .then(() => ended = true);
    do await within(recorded, { clock, limitMs: STALL_MS / 5 }); while (!ended && !this.#gateway.disk.stall());
    return ended;
  }
}
