import type { Merged } from "../../data/replica.ts";
import { messageOf } from "../../messages/error.ts";
import type { Message } from "../../messages/message.ts";
import type { Log } from "../base/log.ts";
import { letScansRun, SLICE } from "../base/slices.ts";
import { WorkQueue } from "../base/work_queue.ts";
import type { Feature } from "./feature.ts";
import { say } from "./messages.ts";
import type { CoreSite } from "./site.ts";
import type { Renaming } from "./tags/rename.ts";

/** The gateway's features. It calls them in the order in which they were added, and one call at a time. */
export class FeatureSet<Site extends CoreSite = CoreSite> {
  readonly #log: Log;
  readonly #features: Feature<Site>[] = [];
  #site: Site | undefined;
  #leading = false;
  readonly #queue = new WorkQueue();

  constructor(log: Log) {
    this.#log = log;
  }

  add(feature: Feature<Site>): void {
    this.#features.push(feature);
  }

  /** What each says of itself. */
  gather<T>(ask: (feature: Feature<Site>) => T | undefined): T[] {
    return this.#features.map(ask).filter((answer) => answer !== undefined);
  }

  async rename(renaming: Renaming): Promise<void> {
    for (const feature of this.#features) await feature.rename?.(renaming);
  }

  /** Before the first site. A node of a pair leads later, if at all. */
  async restore({ leading }: { leading: boolean }): Promise<void> {
    this.#leading = leading;
    for (const feature of this.#features) await feature.restore?.();
  }

  apply(site: Site): Promise<void> {
    return this.#queue.run(async () => {
      this.#site = site;
      const isLarge = site.devices.reduce((sum, { tags }) => sum + tags.length, 0) > SLICE;
      for (const feature of this.#features) {
        await feature.apply?.(site);
        if (this.#leading) await feature.activate?.(site);
        if (isLarge) await letScansRun();
      }
    });
  }

  activate(): Promise<void> {
    return this.#queue.run(async () => {
      const site = this.#site;
      if (this.#leading || !site) return;
      this.#leading = true;
      for (const feature of this.#features) await this.#guarded(say.takeOverFailed, () => feature.activate?.(site));
    });
  }

  deactivate(): Promise<void> {
    return this.#queue.run(async () => {
      if (!this.#leading) return;
      this.#leading = false;
      await Promise.all(
        this.#features.toReversed().map((feature) => this.#guarded(say.handOverFailed, () => feature.deactivate?.())),
      );
    });
  }

  merged(merged: Merged): Promise<void> {
    return this.#queue.run(async () => {
      for (const feature of this.#site ? this.#features : []) {
        await this.#guarded(say.followFailed, () => feature.merged?.(merged));
      }
    });
  }

  close(): Promise<void> {
    return this.#queue.run(async () => {
      [this.#site, this.#leading] = [undefined, false];
      for (const feature of this.#features.toReversed()) await feature.close?.();
    });
  }

  /** One feature's failure must not keep the others from their work. */
  async #guarded(failed: (args: { cause: Message }) => Message, work: () => void | Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      this.#log.warn(failed({ cause: messageOf(error) }));
    }
  }
}
