import { DiskStallError } from "../../../data/disk_health.ts";
import { unlessStalled } from "../../base/disk_calls.ts";
import { WorkQueue } from "../../base/work_queue.ts";
import type { PluginFile } from "../../core/devices/config.ts";
import { currentVersion, type Files, type SiteVersion, versionOf } from "../../core/versions.ts";
import type { SiteReport } from "../../site/site.ts";
import { adoptVersion } from "./adopt_version.ts";
import { type Author, type Draft, EditError, type FileChange, type Saved, type SiteTexts } from "./draft.ts";
import { Drafts, type Owner } from "./drafts.ts";
import type { Jobs } from "./jobs.ts";
import { inSiteWorker, loadSite } from "./load_site.ts";
import { say } from "./messages.ts";
import { type Home, RunningSite } from "./running_site.ts";
import { readFiles } from "./site_disk.ts";
import { listUnapplied } from "./unapplied.ts";
import type { Origin } from "./workbench.ts";

const MOST_WAITING = 16;

/** The one way in which a running gateway's site changes: from the pages, from disk, or from the other node. */
export class SiteEditor {
  readonly #gateway: Owner;
  /** From {@link start} on. */
  #site!: RunningSite;
  #drafts!: Drafts;
  readonly #queue = new WorkQueue();
  #waiting = 0;
  #unapplied: string[] = [];

  constructor(gateway: Owner) {
    this.#gateway = gateway;
  }

  /** The version that runs on this node. Empty before {@link start}. */
  get version(): string {
    return this.#site?.version ?? "";
  }

  /** The site file's path, and the files of the version that runs. Only after {@link start}. */
  get running(): { path: string; files: Files } {
    return { path: this.#site.home.path, files: this.#site.files };
  }

  get plugins(): PluginFile[] {
    return this.#gateway.applied.plugins;
  }

  /** Applies the first site, which was read from `path`. */
  start(report: SiteReport, home: Home): Promise<void> {
    this.#site = new RunningSite(this.#gateway, home);
    this.#drafts = new Drafts(this.#gateway, this.#site);
    return this.#inTurn(async () => {
      const current = await currentVersion(this.#gateway.journal).catch(() => {});
      await this.#site.recallShared();
      this.#site.spare = home.note?.spare ?? current?.spare ?? [];
      // Files that nobody has touched are no news, and must not outrank a version from the other node.
      const isNews = !home.resumed || !current || home.note;
      await this.#site.run(
        await this.#site.withSpare(report),
        isNews ? { ...home.note, spare: this.#site.spare } : undefined,
      );
      if (home.refused) this.#site.refuse(home.refused);
    });
  }

  /** The files as they are on disk. */
  read(): Promise<SiteTexts> {
    return this.ask("show", {}).then(({ answer: files, ...rest }) => ({ ...rest, main: this.#site.main, files }));
  }

  /** Has the site worker answer a question about the files on disk. */
  ask<J extends keyof Jobs>(
    job: J,
    request: Omit<Parameters<Jobs[J]>[0], keyof Origin>,
  ): Promise<{ answer: Awaited<ReturnType<Jobs[J]>>; version: string; unapplied: boolean }> {
    return this.#inTurn(async () => {
      const origin = await this.#site.origin();
      const version = versionOf(origin.disk, this.#site.main);
      const answer = await inSiteWorker(job, {
        request: { ...request, ...origin } as never,
        spawn: this.#site.home.spawn,
      });
      return { answer, version, unapplied: version !== versionOf(this.#site.files, this.#site.main) };
    });
  }

  /** Checks a draft, and touches nothing. `site` is what it would run. */
  check(draft: Draft): ReturnType<Drafts["check"]> {
    return this.#inTurn(() => this.#drafts.check(draft));
  }

  /** Asks a device of a draft whether it is there. No `lines` if the draft is refused. */
  tryDevice(draft: Draft, name: string): ReturnType<Drafts["tryDevice"]> {
    return this.#inTurn(() => this.#drafts.tryDevice(draft, name));
  }

  /** Checks a draft, writes its files as one, records the version and applies it. */
  save(draft: Draft, author: Author): Promise<Saved> {
    return this.#change(() => this.#drafts.save(draft, author));
  }

  /** Applies the files on disk. If they are refused, `refusedSite` says why. */
  reload(): Promise<Pick<SiteReport, "site" | "problems">> {
    return this.#change(async () => {
      const { path, spawn } = this.#site.home;
      // A worker that waits for a disk cannot be ended, so the disk is tried from here first.
      await readFiles(path, Object.keys(this.#site.files)).catch(unlessStalled);
      const report = await loadSite(path, spawn, { memory: this.#site.memory });
      if (this.#site.acceptable(report)) {
        await this.#site.run(await this.#site.withSpare(report), { spare: this.#site.spare });
      } else this.#site.refuse(report);
      return report;
    }).catch((error) => {
      if (!(error instanceof DiskStallError)) throw error;
      const reason = say.reloadStalled({ path: this.#site.home.path, cause: error.reason });
      this.#gateway.log.warn(this.#gateway.refusedSite = reason);
      return { problems: [] };
    });
  }

  /**
   * Runs a version that the journal holds, with its files, and adds no entry: for the standby. Plug-ins and files
   * outside the site's folder are this machine's own. Throws an {@link EditError} if it cannot.
   */
  adopt(version: SiteVersion): Promise<void> {
    const { journal, log } = this.#gateway;
    return this.#change(() => adoptVersion(version, { site: this.#site, journal, log }));
  }

  /** Notes the version that the other node runs. What both have run is no edit that could be lost. */
  runsOnPeer(version: string | undefined): void {
    if (version && version === this.#site?.version) this.#site.share();
  }

  /** The copies of this node's edits that gave way to the other node's site, and have not been applied since. */
  async unapplied(): Promise<string[]> {
    // Midway through an adoption a new copy equals the files that still run, and would be removed as applied.
    if (this.#site && this.#waiting === 0) {
      this.#unapplied = await this.#inTurn(() => listUnapplied(this.#site.home.path, this.#site.files));
    }
    return this.#unapplied;
  }

  /** How two versions differ. With no `from`, all of `to` is new. */
  async compare({ from, to }: { from?: string; to: string }): Promise<FileChange[]> {
    const [before, after] = [from ? await this.#site.filesOf(from) : {}, await this.#site.filesOf(to)];
    return (await this.ask("compare", { before, after })).answer;
  }

  /** A change is refused on a disk that does not answer, and not kept for a time when nobody expects it. */
  async #change<T>(work: () => Promise<T>): Promise<T> {
    this.#site?.mustHaveDisk();
    return await this.#inTurn(() => {
      this.#site.mustHaveDisk();
      return work();
    });
  }

  #inTurn<T>(work: () => Promise<T>): Promise<T> {
    if (!this.#site) return Promise.reject(new EditError("conflict", say.notLoaded));
    if (this.#waiting >= MOST_WAITING) {
      return Promise.reject(new EditError("conflict", say.busy));
    }
    this.#waiting++;
    return this.#queue.run(work).finally(() => this.#waiting--);
  }
}
