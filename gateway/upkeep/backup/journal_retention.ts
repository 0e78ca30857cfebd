import type { Upkeep } from "../../../data/upkeep.ts";
import type { Cancel } from "../../../drivers/driver.ts";
import { messageOf } from "../../../messages/error.ts";
import { every } from "../../base/clock.ts";
import type { Core, Feature } from "../../core/feature.ts";
import { type JournalKinds, kindsThat } from "../../core/journal.ts";
import type { BackupSite } from "./api.ts";
import { say } from "./messages.ts";

const TICK_MS = 30 * 60_000;
const TICKS_A_DAY = 48;
const DEFAULT_KEEP_MS = 2 * 365 * 86_400_000;

interface RetentionOptions {
  /** Nothing for a gateway with no data folder. */
  upkeep: Upkeep | undefined;
  kinds(): JournalKinds[];
}

/** Prunes the journal once a day. Each node of a pair prunes its own. */
export class JournalRetention implements Feature<BackupSite> {
  readonly #core: Pick<Core, "clock" | "log">;
  readonly #upkeep: Upkeep | undefined;
  readonly #kinds: RetentionOptions["kinds"];
  #keepMs = DEFAULT_KEEP_MS;
  #ticks = 0;
  #stop: Cancel | undefined;

  constructor(core: Pick<Core, "clock" | "log">, { upkeep, kinds }: RetentionOptions) {
    this.#kinds = kinds;
    this.#core = core;
    this.#upkeep = upkeep;
  }

  apply(site: BackupSite): void {
    const { clock, log } = this.#core;
    this.#keepMs = site.journalKeepMs ?? DEFAULT_KEEP_MS;
    if (!this.#upkeep) return;
    this.#stop ??= every(clock, TICK_MS, () => {
      this.#tick(this.#upkeep!).catch((error) => log.warn(say.notPruned({ cause: messageOf(error) })));
    });
  }

  close(): void {
    this.#stop?.();
  }

  async #tick(upkeep: Upkeep): Promise<void> {
    const { clock, log } = this.#core;
    if (this.#ticks++ % TICKS_A_DAY !== 0) return await upkeep.seeTime(clock.utc());
    const keptKinds = kindsThat(this.#kinds(), ({ kept }) => kept);
    const keptEndings = this.#kinds().flatMap(({ keptEndings = [] }) => keptEndings);
    const { entries, files } = await upkeep.prune({ keptKinds, keptEndings, nowMs: clock.utc(), keepMs: this.#keepMs });
    if (entries + files > 0) log.info(say.pruned({ entries, files }));
  }
}
