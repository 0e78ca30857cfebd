import { mkdir } from "node:fs/promises";
import { join, resolve } from "node:path";
import { DAMAGE_KIND } from "../../../data/journal/protected_kinds.ts";
import type { Merged } from "../../../data/replica.ts";
import type { Cancel } from "../../../drivers/driver.ts";
import { MessageError, messageOf } from "../../../messages/error.ts";
import { findCause, type Message } from "../../../messages/message.ts";
import { messageIn, type Worded, worded } from "../../../messages/worded.ts";
import type { AlarmsApi } from "../../alarms/api.ts";
import { every } from "../../base/clock.ts";
import type { Core, Feature } from "../../core/feature.ts";
import { RESTORE_KIND } from "../../core/journal.ts";
import type { CoreSite } from "../../core/site.ts";
import type { ReplicationApi } from "../../redundancy/replication/api.ts";
import type { BackupSite, BackupsView, Restored } from "./api.ts";
import { backupName, listBackups, trimBackups } from "./backup_folder.ts";
import { type BackupWorker, type Holder, mergeBackup, startBackupWorker } from "./merge_backup.ts";
import { say } from "./messages.ts";

const TICK_MS = 5000;
const RETRY_MS = 10 * 60_000;
const DAMAGE_SHOWN_MS = 86_400_000;
const FAILED = { source: "system.backup", kind: "failed" };
const DAMAGED = { source: "system.journal", kind: "damaged", priority: "high" } as const;

type Site = CoreSite & BackupSite;

interface BackupsOptions {
  /** Nothing for a gateway with no data folder. */
  holder?: Holder;
  alarms: AlarmsApi;
  replication: Pick<ReplicationApi, "restored">;
  merged(merged: Merged): Promise<void>;
}

/** Backups on a schedule, which each node of a pair makes for itself, and restores into the running gateway. */
export class Backups implements Feature<Site> {
  readonly #core: Core;
  readonly #options: BackupsOptions;
  #site: Site | undefined;
  #stop: Cancel | undefined;
  #worker: BackupWorker | undefined;
  #problem: Message | undefined;
  /** By the monotonic clock. Nothing until the folder has been looked at. */
  #dueMs: number | undefined;
  #closed = false;
  #damage: Message | undefined;
  /** One at a time, since a look at a disk that hangs holds a thread. */
  #ticking: Promise<void> | undefined;

  constructor(core: Core, options: BackupsOptions) {
    this.#core = core;
    this.#options = options;
  }

  /** What a backup or a restore must leave free. */
  get minFreeBytes(): number {
    return this.#site?.history?.minFreeBytes ?? 0;
  }

  apply(site: Site): void {
    if (JSON.stringify(site.backup) !== JSON.stringify(this.#site?.backup)) this.#dueMs = this.#problem = undefined;
    this.#site = site;
    if (this.#options.holder) {
      this.#stop ??= every(this.#core.clock, TICK_MS, () => {
        this.#ticking ??= this.#tick().finally(() => this.#ticking = undefined);
      });
    }
  }

  async supportStatus(): Promise<object> {
    return { backups: await this.view() };
  }

  close(): void {
    this.#closed = true;
    this.#stop?.();
    this.#worker?.close();
  }

  async view(): Promise<BackupsView> {
    const schedule = this.#options.holder && this.#site?.backup && { ...this.#site.backup, folder: this.#place.folder };
    const files = schedule ? await listBackups(this.#place, this.#core.clock.utc()) : [];
    return { schedule, busy: this.#worker !== undefined, ...worded("problem", this.#problem), files };
  }

  /** Begins the next scheduled backup now. Gives why not. */
  begin(): Message | undefined {
    if (!this.#options.holder || !this.#site?.backup) {
      return say.noFolder;
    }
    if (this.#worker) return say.busy;
    void this.#make();
  }

  /** Merges a backup that is unpacked in a folder. */
  async merge(unpacked: string, note: { user: string; time: string }): Promise<Restored> {
    const { holder, replication } = this.#options;
    if (!this.#site) throw new MessageError(say.starting);
    if (this.#worker) throw new MessageError(say.busyForRestore);
    const merged = async (merged: Merged): Promise<void> => {
      await this.#options.merged(merged);
      await replication.restored(merged);
    };
    const { journal, log } = this.#core;
    const records = await this.#working((worker) =>
      mergeBackup(unpacked, { ...holder!, ...note, journal, worker, merged })
    );
    log.info(say.restored({ time: note.time }));
    return { records };
  }

  get #place(): { folder: string; prefix: string } {
    const { name, backup } = this.#site!;
    const { pair } = this.#core;
    const prefix = pair.config ? `${name}-${pair.status().node}` : name;
    return { folder: resolve(this.#options.holder!.folder, backup!.folder), prefix };
  }

  async #tick(): Promise<void> {
    const { clock } = this.#core;
    const config = this.#site!.backup;
    if (config && this.#dueMs === undefined) {
      const [newest] = await listBackups(this.#place, clock.utc());
      const ageMs = newest ? clock.utc() - Date.parse(newest.time) : Infinity;
      this.#dueMs ??= clock.now() + (ageMs < 0 ? 0 : Math.max(0, config.everyMs - ageMs));
    }
    // A store that does not answer has an alarm of its own.
    await this.#lookForDamage().catch(() => {});
    if (this.#closed) return;
    if (config && clock.now() >= this.#dueMs!) this.begin();
    if (!this.#worker) this.#showProblem();
  }

  /** Damage stays an alarm until a restore, or for a day. */
  async #lookForDamage(): Promise<void> {
    const { clock, journal, pair } = this.#core;
    const [last] = (await journal.state(DAMAGE_KIND)).filter(({ timeMs }) => clock.utc() - timeMs < DAMAGE_SHOWN_MS)
      .sort((a, b) => b.timeMs - a.timeMs);
    const [restore] = last ? await journal.entries({ kinds: [RESTORE_KIND], limit: 1 }) : [];
    if (!last || (restore && restore.timeMs > last.timeMs)) return void (this.#damage = undefined);
    const data = last.data as { host: string } & Worded<"reason">;
    const cause = messageIn(data, "reason");
    this.#damage = pair.config ? say.journalDamagedOn({ host: data.host, cause }) : say.journalDamaged({ cause });
  }

  async #make(): Promise<void> {
    const { clock, history, log } = this.#core;
    const { everyMs, keep, history: withHistory } = this.#site!.backup!;
    const [place, utcMs, startMs] = [this.#place, clock.utc(), clock.now()];
    const path = join(place.folder, backupName(place.prefix, utcMs));
    const order = { path, utcMs, history: withHistory, minFreeBytes: this.minFreeBytes };
    try {
      await this.#working(async (worker) => {
        await mkdir(place.folder, { recursive: true, mode: 0o700 });
        await trimBackups(place, { keep: Infinity, utcMs });
        await history.flush();
        const leftOut = await worker.call("make", { ...order, dataFolder: this.#options.holder!.folder });
        for (const note of leftOut) log.warn(say.leftOut({ cause: note }));
        await trimBackups(place, { keep, utcMs });
      });
      log.info(say.made({ path }));
      [this.#problem, this.#dueMs] = [undefined, startMs + everyMs];
    } catch (error) {
      if (this.#closed) return;
      log.warn(this.#problem = say.failed({ folder: place.folder, cause: messageOf(error) }));
      this.#dueMs = clock.now() + Math.min(RETRY_MS, everyMs);
      // The next try then finds a salvaged journal.
      if (findCause(this.#problem, say.fileDamaged)) await this.#options.holder!.store.upkeep.check().catch(() => {});
    }
    this.#showProblem();
  }

  async #working<T>(work: (worker: BackupWorker) => Promise<T>): Promise<T> {
    const worker = this.#worker = startBackupWorker(this.#options.holder!.spawn, this.#core.log);
    try {
      return await work(worker);
    } finally {
      worker.close();
      this.#worker = undefined;
    }
  }

  #showProblem(): void {
    if (!this.#core.pair.leading) return;
    const cause = this.#problem;
    this.#options.alarms.owner("journal").set(this.#damage ? [{ ...DAMAGED, ...worded("message", this.#damage) }] : []);
    this.#options.alarms.owner("backup").set(
      cause ? [{ ...FAILED, priority: "low", ...worded("message", say.failedAlarm({ cause })) }] : [],
    );
  }
}
