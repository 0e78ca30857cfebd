import type { Cancel } from "../../../drivers/driver.ts";
import { joined, type Message } from "../../../messages/message.ts";
import { worded } from "../../../messages/worded.ts";
import type { AlarmsApi, Condition } from "../../alarms/api.ts";
import { every } from "../../base/clock.ts";
import { type Freeze, FREEZE_CAUSES, LONG_FREEZE_MS } from "../../base/freezes.ts";
import type { Feature } from "../../core/feature.ts";
import type { OpenFiles } from "../../os/contract/open_files.ts";
import type { PairedCore } from "../../redundancy/pair/api.ts";
import { say } from "./messages.ts";

const TICK_MS = 500;
/** A freeze is over when it is noticed. Its alarm stays active this long, so that a run of freezes is one alarm. */
const FREEZE_SHOWN_MS = 60_000;
/** With fewer descriptors to spare, opening a database or starting a worker fails. */
const MIN_SPARE_FILES = 8;
/** Descriptors come and go at the limit, which is one alarm. */
const FILES_SHOWN_MS = 10_000;

const EXHAUSTED = { source: "system.files", kind: "exhausted", priority: "high" } as const;
const FROZEN = { source: "system.process", kind: "frozen", priority: "high" } as const;
const UNUSABLE = { source: "system.history", kind: "unusable", priority: "medium" } as const;

/** What a node says of itself in each heartbeat. */
type Report = {
  frozen?: { seconds: number; cause: Freeze["cause"] };
  /** How many of the history's files and folders cannot be used. */
  unusable?: number;
  /** The limit of open files, while it is reached. 0 if it is not known. */
  fileLimit?: number;
};

interface Needs {
  alarms: Pick<AlarmsApi, "owner">;
  openFiles(): OpenFiles;
}

/** Raises the alarms for a freeze, the limit of open files, and unusable history files. The active node speaks for both. */
export class Health implements Feature {
  readonly #core: PairedCore;
  readonly #needs: Needs;
  /** The longest of the freezes that are still shown. */
  #frozen: { report: Report["frozen"]; untilMs: number } | undefined;
  #exhausted: { limit: number; untilMs: number } | undefined;
  #published = "{}";
  #leads = false;
  #cancels: Cancel[] | undefined;

  constructor(core: PairedCore, needs: Needs) {
    this.#core = core;
    this.#needs = needs;
  }

  /** Reading the first site may hold the thread up for long, and is no freeze. */
  apply(): void {
    const { clock, freezes } = this.#core;
    const startMs = clock.now();
    this.#cancels ??= [
      freezes.subscribe((freeze) => freeze.fromMs + freeze.uncountedMs >= startMs && this.#woke(freeze)),
      every(clock, TICK_MS, () => this.#tick()),
    ];
  }

  activate(): void {
    this.#leads = true;
  }

  deactivate(): void {
    this.#leads = false;
  }

  close(): void {
    for (const cancel of this.#cancels ?? []) cancel();
  }

  #woke({ fromMs, toMs, cause }: Freeze): void {
    if (toMs - fromMs <= LONG_FREEZE_MS) return;
    const [seconds, shown] = [Math.round((toMs - fromMs) / 1000), this.#frozen?.report];
    this.#core.log.warn(say.frozen({ seconds, cause: say[cause] }));
    const report = shown && shown.seconds > seconds ? shown : { seconds, cause };
    this.#frozen = { report, untilMs: toMs + FREEZE_SHOWN_MS };
  }

  #countFiles(): void {
    const { clock, log } = this.#core;
    const { spare, limit = 0 } = this.#needs.openFiles();
    if (spare < MIN_SPARE_FILES) {
      if (!this.#exhausted) log.warn(ofLimit({ fileLimit: limit })!);
      this.#exhausted = { limit, untilMs: clock.now() + FILES_SHOWN_MS };
    } else if (this.#exhausted && clock.now() > this.#exhausted.untilMs) {
      log.info(say.filesAgain);
      this.#exhausted = undefined;
    }
  }

  #tick(): void {
    const { clock, history, pair } = this.#core;
    if (this.#frozen && clock.now() > this.#frozen.untilMs) this.#frozen = undefined;
    this.#countFiles();
    const { unusable = [] } = history.status();
    const own: Report = {
      frozen: this.#frozen?.report,
      unusable: unusable.length || undefined,
      fileLimit: this.#exhausted?.limit,
    };
    if (pair.config && JSON.stringify(own) !== this.#published) {
      this.#published = JSON.stringify(own);
      pair.publish("health", own);
    }
    if (!this.#leads || !pair.leading) return;
    const { node, peer } = pair.status();
    const theirs: Report = peer?.heard && peer.report.health as Report || {};
    const conditionOf = (
      key: Pick<Condition, "source" | "kind" | "priority">,
      [ours, peers]: (Message | undefined)[],
    ): Condition[] => {
      const parts = [
        ours && (pair.config ? say.onNode({ node, cause: ours }) : ours),
        peers && say.onNode({ node: peer!.node, cause: peers }),
      ].filter((part) => part !== undefined);
      return parts.length > 0 ? [{ ...key, ...worded("message", parts[1] ? joined(parts) : parts[0]!) }] : [];
    };
    this.#needs.alarms.owner("health").set([
      ...conditionOf(FROZEN, [ofFreeze(own), ofFreeze(theirs)]),
      ...conditionOf(EXHAUSTED, [ofLimit(own), ofLimit(theirs)]),
      ...conditionOf(UNUSABLE, [ofFiles(own, unusable[0]!), ofFiles(theirs, say.seeLog)]),
    ]);
  }
}

/** A newer release on the other node may know more causes. */
function ofFreeze({ frozen }: Report): Message | undefined {
  if (!frozen) return undefined;
  const cause = FREEZE_CAUSES.find((known) => known === frozen.cause) ?? "stopped";
  return say.frozen({ seconds: Number(frozen.seconds), cause: say[cause] });
}

function ofFiles({ unusable }: Report, cause: Message): Message | undefined {
  return unusable ? say.unusable({ count: Number(unusable), cause }) : undefined;
}

function ofLimit({ fileLimit }: Report): Message | undefined {
  return fileLimit === undefined ? undefined : say.exhausted({ limit: Number(fileLimit) || "?" });
}
