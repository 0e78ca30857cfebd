import type { Upkeep } from "../../../data/upkeep.ts";
import type { Cancel } from "../../../drivers/driver.ts";
import { every } from "../../base/clock.ts";
import type { Core, Feature } from "../../core/feature.ts";
import { messageOf } from "../../base/log.ts";
import { REPAIR_KIND } from "../../control_room/relays/history.ts";
import { LIFE_KIND } from "../../control_room/relays/ledger.ts";
import { REGISTER_KIND } from "../../control_room/relays/register.ts";
import { RELAY_ALARM_KINDS } from "../../control_room/relays/relay_alarms.ts";
import type { Site } from "../../site/site.ts";

const TICK_MS = 30 * 60_000;
const TICKS_A_DAY = 48;
const DEFAULT_KEEP_MS = 2 * 365 * 86_400_000;

/** A relay's history: its replacements, repairs and entries in the register, and its alarms. */
const KEPT = {
  keptKinds: [LIFE_KIND, REPAIR_KIND, REGISTER_KIND],
  keptEndings: RELAY_ALARM_KINDS.map((kind) => `:${kind}`),
};

/** Prunes the journal once a day. Each node of a pair prunes its own. */
export class JournalRetention implements Feature {
  readonly #core: Pick<Core, "clock" | "log">;
  readonly #upkeep: Upkeep | undefined;
  #keepMs = DEFAULT_KEEP_MS;
  #ticks = 0;
  #stop: Cancel | undefined;

  constructor(core: Pick<Core, "clock" | "log">, upkeep: Upkeep | undefined) {
    this.#core = core;
    this.#upkeep = upkeep;
  }

  apply(site: Pick<Site, "journalKeepMs">): void {
    const { clock, log } = this.#core;
    this.#keepMs = site.journalKeepMs ?? DEFAULT_KEEP_MS;
    if (!this.#upkeep) return;
    this.#stop ??= every(clock, TICK_MS, () => {
      this.#tick(this.#upkeep!).catch((error) => log.warn(`the journal could not be pruned: ${messageOf(error)}`));
    });
  }

  close(): void {
    this.#stop?.();
  }

  async #tick(upkeep: Upkeep): Promise<void> {
    const { clock, log } = this.#core;
    if (this.#ticks++ % TICKS_A_DAY !== 0) return await upkeep.seeTime(clock.utc());
    const { entries, files } = await upkeep.prune({ ...KEPT, nowMs: clock.utc(), keepMs: this.#keepMs });
    if (entries + files > 0) log.info(`pruned the journal: ${entries} old entries and ${files} unused files`);
  }
}
