import { STALL_MS } from "../../data/disk_health.ts";
import type { Merged } from "../../data/replica.ts";
import { messageOf } from "../../messages/error.ts";
import type { Message } from "../../messages/message.ts";
import { within } from "../base/clock.ts";
import { letScansRun, SLICE } from "../base/slices.ts";
import { WorkQueue } from "../base/work_queue.ts";
import type { EarlyFact } from "./early_facts.ts";
import type { Core, Feature } from "./feature.ts";
import { say } from "./messages.ts";
import { untilAnswered } from "./sick_store.ts";
import type { CoreSite } from "./site.ts";
import type { Renaming } from "./tags/rename.ts";

interface Member<Site> {
  feature: Feature<Site>;
  /** The site that it follows. Nothing before the first, and while it takes one in. */
  site?: Site;
  merges: WorkQueue;
}

/**
 * The gateway's features, called in the order in which they were added. A change of role reaches all of them before
 * its call returns, whatever any of them is waiting for. `apply` and `close` must come one at a time.
 */
export class FeatureSet<Site extends CoreSite = CoreSite> {
  readonly #core: Pick<Core, "clock" | "log">;
  readonly #members: Member<Site>[] = [];
  #leading = false;
  #isOpen = false;
  #applying: Promise<unknown> | undefined;

  constructor(core: Pick<Core, "clock" | "log">) {
    this.#core = core;
  }

  add(feature: Feature<Site>): void {
    this.#members.push({ feature, merges: new WorkQueue() });
  }

  /** What each says of itself. */
  gather<T>(ask: (feature: Feature<Site>) => T | undefined): T[] {
    return this.#members.map(({ feature }) => ask(feature)).filter((answer) => answer !== undefined);
  }

  async rename(renaming: Renaming): Promise<void> {
    for (const { feature } of this.#members) await feature.rename?.(renaming);
  }

  /** Before the first site. A node of a pair leads later, if at all. */
  async restore({ leading }: { leading: boolean }): Promise<void> {
    this.#leading = leading;
    for (const { feature } of this.#members) {
      try {
        await feature.restore?.();
      } catch (error) {
        // Data of the wrong shape costs one feature its past. A store that cannot be read must not pass for an empty one.
        if (!(error instanceof TypeError || error instanceof RangeError)) throw error;
        this.#core.log.warn(say.restoreFailed({ cause: messageOf(error) }));
      }
    }
  }

  apply(site: Site): Promise<void> {
    this.#isOpen = true;
    const applying = this.#apply(site);
    this.#applying = applying.catch(() => {});
    return applying;
  }

  /** A feature that is taking in a site at this moment is activated as soon as it has. */
  activate(): void {
    if (this.#leading || !this.#isOpen) return;
    this.#leading = true;
    for (const { feature, site } of this.#members) {
      if (site) void this.#guarded(say.takeOverFailed, () => feature.activate?.(site));
    }
  }

  /** Resolves once all have stored their last, or the disk is overdue. */
  async deactivate(): Promise<void> {
    if (!this.#leading) return;
    this.#leading = false;
    const storing = this.#members.toReversed().map(({ feature }) =>
      this.#guarded(say.handOverFailed, () => feature.deactivate?.())
    );
    await this.#inTime(Promise.all(storing));
  }

  /** Resolves once all have taken it in, which on a stalled disk is when it answers again. */
  async merged(merged: Merged): Promise<void> {
    const patience = { clock: this.#core.clock, wanted: (): boolean => this.#isOpen };
    await Promise.all(this.#members.map(({ feature, merges }) =>
      feature.merged && merges.run(async () => {
        await this.#applying;
        await this.#guarded(say.followFailed, () => untilAnswered(() => feature.merged!(merged), patience));
      })
    ));
  }

  early(facts: readonly EarlyFact[]): void {
    for (const { feature } of this.#isOpen ? this.#members : []) {
      void this.#guarded(say.followFailed, () => feature.early?.(facts));
    }
  }

  /** Once one feature has waited in vain for the disk, the rest are closed without a wait. */
  async close(): Promise<void> {
    this.#isOpen = this.#leading = false;
    let isPatient = true;
    for (const { feature } of this.#members.toReversed()) {
      const closing = this.#guarded(say.closeFailed, () => feature.close?.());
      isPatient &&= await this.#inTime(closing);
    }
  }

  async #apply(site: Site): Promise<void> {
    const isLarge = site.devices.reduce((sum, { tags }) => sum + tags.length, 0) > SLICE;
    for (const member of this.#members) {
      member.site = undefined;
      try {
        await member.feature.apply?.(site);
      } finally {
        member.site = site;
      }
      if (this.#leading) await member.feature.activate?.(site);
      if (isLarge) await letScansRun();
    }
  }

  async #inTime(work: Promise<unknown>): Promise<boolean> {
    let isDone = false;
    await within(work.then(() => isDone = true), { clock: this.#core.clock, limitMs: STALL_MS });
    return isDone;
  }

  /** One feature's failure must not keep the others from their work. */
  async #guarded(failed: (args: { cause: Message }) => Message, work: () => unknown): Promise<void> {
    try {
      await work();
    } catch (error) {
      this.#core.log.warn(failed({ cause: messageOf(error) }));
    }
  }
}
