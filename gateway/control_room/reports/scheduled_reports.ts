import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import type { Merged } from "../../../data/replica.ts";
import type { Fact } from "../../../data/store.ts";
import type { Cancel } from "../../../drivers/driver.ts";
import { MessageError, messageOf } from "../../../messages/error.ts";
import { messageIn, worded } from "../../../messages/worded.ts";
import type { AlarmsApi, Condition, Conditions } from "../../alarms/api.ts";
import { every } from "../../base/clock.ts";
import { DiskCalls } from "../../base/disk_calls.ts";
import { replaceFile } from "../../base/replace_file.ts";
import { WorkQueue } from "../../base/work_queue.ts";
import type { EarlyFact } from "../../core/early_facts.ts";
import type { Core, Feature } from "../../core/feature.ts";
import type { JournalKinds } from "../../core/journal.ts";
import { sendMail, type SmtpSettings } from "../../core/mail/mail.ts";
import type { CoreSite } from "../../core/site.ts";
import { notDone, type WriteResult } from "../../core/views/views.ts";
import { legalName } from "../../formats/config/names.ts";
import type { DerivedTags } from "../derived/derived_tags.ts";
import type { Saved, SavedViews } from "../saved/saved_views.ts";
import { say } from "./messages.ts";
import { type Delivery, owed } from "./owed.ts";
import type { ReportsSite } from "./read_reports.ts";
import type { SavedReport } from "./report.ts";
import type { Reports } from "./reports.ts";
import { type Dates, spanAround, spanBefore } from "./spans.ts";
import { reportWorkbook } from "./workbook.ts";

const KIND = "report";
/** The first comes as long after a start or a takeover, by when the other node's entries have arrived. */
const TICK_MS = 10_000;
const RETRY_MS = 10 * 60_000;
const MAKE_MS = 5 * 60_000;
const MAIL_MS = 30_000;
const FOLDER_MS = 15_000;

type Site = CoreSite & ReportsSite & { smtp?: SmtpSettings };
type Way = "folder" | "email";
type Job = { report: Saved<SavedReport>; way: Way; key: string };

interface Options {
  saved: SavedViews<SavedReport>;
  reports: Reports;
  derived: Pick<DerivedTags, "calendar">;
  alarms: AlarmsApi;
  /** Nothing for a gateway that has none. */
  dataFolder?: string;
}

/** Makes saved reports when they fall due, on the node that leads. The journal tells the other which are made. */
export class ScheduledReports implements Feature<Site> {
  readonly kinds: JournalKinds = { own: { [KIND]: { shown: "journal" } } };
  readonly #core: Core;
  readonly #options: Options;
  readonly #conditions: Conditions;
  readonly #disk = new DiskCalls(FOLDER_MS);
  readonly #queue = new WorkQueue();
  /** Both by the key of a job. A failure is not waited out once the report has been saved again. */
  readonly #last = new Map<string, Delivery>();
  readonly #failed = new Map<string, { retryMs: number; changed: string }>();
  #site: Site | undefined;
  #leading: { stop: AbortController; cancel: Cancel } | undefined;
  #ticking: Promise<void> | undefined;

  constructor(core: Core, options: Options) {
    this.#core = core;
    this.#options = options;
    this.#conditions = options.alarms.owner("reports");
  }

  get folder(): string | undefined {
    const { dataFolder } = this.#options;
    return this.#site?.reportFolder ?? (dataFolder && join(dataFolder, "reports"));
  }

  async restore(): Promise<void> {
    this.early(await this.#core.journal.state(KIND));
  }

  merged({ entries }: Merged): void {
    this.early(entries.filter((entry) => entry.won && !this.#core.early.covers(entry)));
  }

  early(facts: readonly Fact[]): void {
    for (const { kind, key, data } of facts) {
      if (kind === KIND && Object(data).to) this.#last.set(key, data as Delivery);
    }
  }

  apply(site: Site): void {
    this.#site = site;
  }

  activate(): void {
    this.#failed.clear();
    const tick = (): void => void (this.#ticking ??= this.#tick().finally(() => this.#ticking = undefined));
    this.#leading ??= { stop: new AbortController(), cancel: every(this.#core.clock, TICK_MS, tick) };
  }

  deactivate(): void {
    this.#leading?.cancel();
    this.#leading?.stop.abort();
    this.#leading = undefined;
  }

  close(): void {
    this.deactivate();
  }

  /** The latest attempt of each way that a report goes. */
  deliveries(report: Saved<SavedReport>): (Delivery & { way: Way })[] {
    return jobsOf(report).flatMap(({ key, way }) => this.#last.has(key) ? { ...this.#last.get(key)!, way } : []);
  }

  /** Delivers the last whole one now, apart from the schedule. Gives the first outcome that is not `done`, if any. */
  async makeNow(report: Saved<SavedReport>, user: string): Promise<WriteResult> {
    const today = this.#options.derived.calendar.dateOf(this.#core.clock.utc());
    const dates = spanBefore(spanAround(today, report.covers), report.covers);
    const results: WriteResult[] = [];
    for (const job of jobsOf(report)) results.push(await this.#queue.run(() => this.#deliver(job, { dates, user })));
    return results.find(({ outcome }) => outcome !== "done") ?? { outcome: "done" };
  }

  async #tick(): Promise<void> {
    const { clock } = this.#core;
    const { saved, derived } = this.#options;
    const { signal } = this.#leading!.stop;
    const jobs = saved.list().flatMap(jobsOf);
    for (const job of jobs) {
      const { report, key } = job;
      const failed = this.#failed.get(key);
      if (signal.aborted || (failed?.changed === report.changed && clock.now() < failed.retryMs)) continue;
      const last = this.#last.get(key);
      if (last && !last.outcome) await this.#settle(job, { ...last, ...notDone("unknown", say.cutShort) });
      const dates = owed(report, {
        calendar: derived.calendar,
        utcMs: clock.utc(),
        savedMs: Date.parse(report.changed),
        last,
      });
      if (dates) await this.#queue.run(() => this.#deliver(job, { dates, signal }));
    }
    const failing = jobs.filter(({ key }) => this.#last.get(key)?.outcome === "not_sent");
    if (!signal.aborted) this.#conditions.set(failing.map((job) => conditionOf(job, this.#last.get(job.key)!)));
  }

  /** With a `user`, the schedule takes no notice of it. Never rejects. */
  async #deliver(
    job: Job,
    { dates, user, signal }: { dates: Dates; user?: string; signal?: AbortSignal },
  ): Promise<WriteResult> {
    const { report, way, key } = job;
    const span = { from: String(dates.from), to: String(dates.to) };
    let result: WriteResult;
    try {
      const file = await this.#make(report, { dates, signal });
      // On disk first, so that a mail is never sent again by a node that finds no outcome.
      if (way === "email") await this.#record({ key, delivery: span, user });
      signal?.throwIfAborted();
      result = way === "email" ? await this.#mail(report, { ...file, ...span }) : await this.#write(file);
    } catch (error) {
      result = notDone("not_sent", messageOf(error));
    }
    // A node that has stopped leading has not failed. It leaves the report to the other.
    if (signal?.aborted && result.outcome === "not_sent" && this.#last.get(key)?.to !== span.to) return result;
    await this.#settle(job, { ...span, ...result }, user);
    return result;
  }

  async #settle(job: Job, delivery: Delivery, user?: string): Promise<void> {
    const { clock, log } = this.#core;
    const { key, report: { changed } } = job;
    if (!user && delivery.outcome === "not_sent") this.#failed.set(key, { retryMs: clock.now() + RETRY_MS, changed });
    // Nothing would end this alarm for a month, so it only waits to be acknowledged.
    if (!user && delivery.outcome === "unknown" && this.#leading) this.#conditions.raise(conditionOf(job, delivery));
    await this.#record({ key, delivery, user }).catch((error) =>
      log.warn(say.notRecorded({ key, cause: messageOf(error) }))
    );
  }

  #record({ key, delivery, user }: { key: string; delivery: Delivery; user?: string }): Promise<unknown> {
    const { clock, early, journal } = this.#core;
    const fact: EarlyFact = {
      kind: KIND,
      key,
      user,
      data: { ...delivery },
      timeMs: clock.utc(),
      state: user ? undefined : "set",
    };
    if (!user) this.#last.set(key, delivery);
    if (!user) early.offer(fact);
    return journal.append([fact]);
  }

  async #make(
    { name, by, tags, readings, language }: Saved<SavedReport>,
    { dates, signal }: { dates: Dates; signal?: AbortSignal },
  ): Promise<{ filename: string; content: Uint8Array }> {
    const site = this.#site!.name;
    const end = new AbortController();
    const cancel = this.#core.clock.after(MAKE_MS, () => end.abort());
    const made = await this.#options.reports
      .make({
        by,
        tags,
        readings,
        ...dates,
        keepsUnknown: true,
        signal: AbortSignal.any([end.signal, ...signal ? [signal] : []]),
      }).finally(
        cancel,
      );
    if ("problem" in made) throw new MessageError(made.problem);
    const filename = `${site}-${legalName(name)}-${dates.from}-${dates.to}.xlsx`;
    return { filename, content: await reportWorkbook(made, { site, language, title: name }) };
  }

  async #write({ filename, content }: { filename: string; content: Uint8Array }): Promise<WriteResult> {
    await this.#disk.make(this.folder!, (path) => mkdir(path, { recursive: true }));
    await replaceFile(join(this.folder!, filename), { content, disk: this.#disk });
    return { outcome: "done" };
  }

  async #mail(
    { name, language, schedule }: Saved<SavedReport>,
    { filename, content, from, to }: { filename: string; content: Uint8Array; from: string; to: string },
  ): Promise<WriteResult> {
    const { name: site, smtp } = this.#site!;
    if (!smtp) return notDone("not_sent", say.noServer);
    const subject = say.subject({ site, name, from, to })[language];
    const letter = { to: schedule!.email, subject, text: subject, attachments: [{ filename, content }] };
    return await sendMail(letter, { smtp, clock: this.#core.clock, limitMs: MAIL_MS });
  }
}

function jobsOf(report: Saved<SavedReport>): Job[] {
  const { folder, email = [] } = report.schedule ?? {};
  const ways: Way[] = [...folder ? ["folder" as const] : [], ...email.length > 0 ? ["email" as const] : []];
  return ways.map((way) => ({ report, way, key: `${report.name}/${way}` }));
}

function conditionOf({ report: { name }, way }: Job, delivery: Delivery): Condition {
  const args = { name, from: delivery.from, cause: messageIn(delivery, "error")! };
  const message = (delivery.outcome === "unknown" ? say.maybeMailed : way === "email" ? say.notMailed : say.notWritten)(
    args,
  );
  return { source: `system.report.${legalName(name)}`, kind: way, priority: "low", ...worded("message", message) };
}
