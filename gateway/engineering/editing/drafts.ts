import { type Message, plain } from "../../../messages/message.ts";
import { worded } from "../../../messages/worded.ts";
import type { NodeRole } from "../../core/node_role.ts";
import type { TagTable } from "../../core/tags/tag_table.ts";
import type { DeviceView } from "../../core/views/views.ts";
import type { Rename } from "../../formats/config/marks.ts";
import type { Site, SiteReport } from "../../site/site.ts";
import type { DraftReport } from "./check_draft.ts";
import { type Author, type Draft, EditError, MAX_RENAMES, type Saved, type Verdict } from "./draft.ts";
import { likelyRenames } from "./likely_renames.ts";
import { inSiteWorker } from "./load_site.ts";
import { say } from "./messages.ts";
import type { Runner, RunningSite } from "./running_site.ts";
import type { LineTrial } from "./try_device.ts";
import { unheardTags } from "./unheard_tags.ts";

const MOST_PROBLEMS = 500;

export interface Owner extends Runner {
  readonly pair: NodeRole;
  readonly upgrade: { readonly busy: boolean };
  readonly tags: TagTable;
  devices(): DeviceView[];
  tryDevice(site: Site, name: string): Promise<LineTrial[]>;
}

/** Checks, tries and saves the drafts of web users. One call at a time. */
export class Drafts {
  readonly #gateway: Owner;
  readonly #site: RunningSite;

  constructor(gateway: Owner, site: RunningSite) {
    this.#gateway = gateway;
    this.#site = site;
  }

  async check(draft: Draft): Promise<Verdict & Pick<SiteReport, "site">> {
    const report = await this.#check(draft);
    const { site } = report;
    if (site) report.problems.push(...unheardTags(site, { table: this.#gateway.tags, file: this.#site.main }));
    const seen = site && !draft.renames?.length ? await likelyRenames(this.#gateway.applied, site) : [];
    const offered = seen.slice(0, MAX_RENAMES).filter((rename) => !this.#renameProblem(rename));
    return {
      ...this.#verdict(report),
      site,
      likelyRenames: offered,
      moreRenames: seen.length > MAX_RENAMES || undefined,
    };
  }

  async tryDevice(draft: Draft, name: string): Promise<Verdict & { lines?: LineTrial[] }> {
    this.#mustLead();
    const report = await this.#check(draft);
    return { ...this.#verdict(report), lines: report.site && await this.#gateway.tryDevice(report.site, name) };
  }

  async save(draft: Draft, { user, why }: Author): Promise<Saved> {
    this.#mustLead();
    const report = await this.#check(draft);
    const verdict = this.#verdict(report);
    if (!verdict.ok) return verdict;
    // The check took time, in which the role or the disk may have changed.
    this.#mustLead();
    await this.#site.origin(draft.base);
    const renames = this.#renamesOf(draft);
    const renaming = renames.length > 0 ? { renames, user, timeMs: this.#gateway.clock.utc() } : undefined;
    const note = { user, ...worded("why", typeof why === "string" ? plain(why) : why), spare: report.spare, renaming };
    await this.#site.write(report.files, { note, cautious: true });
    await this.#site.run(report, note);
    this.#gateway.log.info(say.applied({ version: this.#site.version, user }));
    return { ...verdict, version: this.#site.version };
  }

  async #check(draft: Draft): Promise<DraftReport> {
    const problem = draft.renames?.map((rename) => this.#renameProblem(rename)).find(Boolean);
    if (problem) throw new EditError("invalid", problem);
    const request = {
      ...await this.#site.origin(draft.base),
      draft: { ...draft, renames: this.#renamesOf(draft) },
      restored: draft.restore === undefined ? undefined : await this.#site.filesOf(draft.restore),
      spare: this.#site.spare,
      memory: this.#site.memory,
      node: this.#gateway.pair.status().node,
    };
    return await inSiteWorker("check", { request, spawn: this.#site.home.spawn });
  }

  /** A device takes along the derived tags that its template gives it. */
  #renamesOf({ renames = [] }: Draft): Rename[] {
    const followers = renames.flatMap(({ from, to }) =>
      this.#gateway.applied.derived.filter(({ name, ofDevice }) =>
        ofDevice === from && !renames.some((each) => each.from === name)
      )
        .map(({ name }) => ({ from: name, to: name.replace(`derived.${from}.`, () => `derived.${to}.`) }))
    );
    return [...renames, ...followers];
  }

  #renameProblem({ from }: Rename): Message | undefined {
    const device = from.includes(".") ? undefined : this.#gateway.devices().find(({ name }) => name === from);
    if (device?.outOfScan) return say.renameOutOfScan({ device: from });
    if (device?.driver === "relay-board") return say.renameBoard({ device: from });
  }

  #verdict(report: DraftReport): Verdict {
    const problems = report.problems.toSorted((a, b) =>
      Number(a.severity === "warning") - Number(b.severity === "warning")
    );
    return {
      ok: this.#site.acceptable(report),
      problems: problems.slice(0, MOST_PROBLEMS),
      changes: report.changes,
      imported: report.imported,
      badRows: report.badRows,
    };
  }

  #mustLead(): void {
    const { pair, upgrade } = this.#gateway;
    // The old version might not read what the new one accepts, and then could not come back.
    if (upgrade.busy) throw new EditError("conflict", say.upgrading);
    if (pair.leading) return;
    const { node, peer } = pair.status();
    const reason = peer?.heard && peer.role === "active"
      ? say.changeOnActive({ node, active: peer.node })
      : say.noActiveNode({ node });
    throw new EditError("standby", reason);
  }
}
