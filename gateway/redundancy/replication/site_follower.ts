import type { Journal } from "../../../data/store.ts";
import { messageOf } from "../../../messages/error.ts";
import { type Message, sameMessage } from "../../../messages/message.ts";
import type { Clock } from "../../base/clock.ts";
import type { Log } from "../../base/log.ts";
import { currentVersion, listVersions, type SiteVersion } from "../../core/versions.ts";
import type { SiteKeeper } from "./api.ts";
import { say } from "./messages.ts";

/** For a version that could not be run here: its plug-in may have been copied since. */
const RETRY_MS = 10_000;

export interface SiteFollowerOptions {
  clock: Clock;
  log: Log;
  journal: Journal;
  editor: Pick<SiteKeeper, "version" | "adopt">;
}

/** Keeps both nodes on the active's version of the site, and that version the journal's current one. */
export class SiteFollower {
  problem: Message | undefined;
  readonly #options: SiteFollowerOptions;
  #isBusy = false;
  #refused = { version: "", untilMs: 0 };

  constructor(options: SiteFollowerOptions) {
    this.#options = options;
  }

  /** On the standby, again and again: runs a version as soon as the journal holds it. Never rejects. */
  async follow(version: string, { of }: { of: string }): Promise<void> {
    const { clock, log, editor } = this.#options;
    const own = editor.version;
    if (version === own) this.problem = undefined;
    if (!version || !own || version === own || this.#isBusy) return;
    if (version === this.#refused.version && clock.now() < this.#refused.untilMs) return;
    this.#isBusy = true;
    try {
      const found = await this.#find(version);
      if (!found) return;
      await editor.adopt(found);
      log.info(say.siteAdopted({ version, node: of, own }));
    } catch (error) {
      const problem = say.siteDiffers({ node: of, cause: messageOf(error) });
      if (!sameMessage(problem, this.problem)) log.warn(this.problem = problem);
      this.#refused = { version, untilMs: clock.now() + RETRY_MS };
    } finally {
      this.#isBusy = false;
    }
  }

  /** On the active: says again which version runs, if an entry of the other node says otherwise. */
  async restate(): Promise<void> {
    const { clock, journal, editor } = this.#options;
    const parent = (await currentVersion(journal))?.version;
    const running = parent && parent !== editor.version ? await this.#find(editor.version) : undefined;
    if (running?.version !== editor.version) return;
    const { version, main, files, spare } = running;
    const data: SiteVersion = { version, parent: parent!, main, files, spare };
    await journal.append([{ kind: "site", key: "current", data, state: "set", timeMs: clock.utc() }]);
  }

  async #find(version: string): Promise<SiteVersion | undefined> {
    return (await listVersions(this.#options.journal, { text: version, limit: 100 })).find((each) =>
      each.version === version
    );
  }
}
