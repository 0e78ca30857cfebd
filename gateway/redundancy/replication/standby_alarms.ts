import type { Cancel } from "../../../drivers/driver.ts";
import { joined, type Message } from "../../../messages/message.ts";
import { messagesIn, worded } from "../../../messages/worded.ts";
import type { AlarmsApi, Condition } from "../../alarms/api.ts";
import { every } from "../../base/clock.ts";
import type { Feature } from "../../core/feature.ts";
import type { CoreSite } from "../../core/site.ts";
import type { PairedCore } from "../pair/api.ts";
import type { ReplicationApi, SiteKeeper } from "./api.ts";
import { say } from "./messages.ts";

const TICK_MS = 1000;
/** Replication mends a passing trouble sooner than this. */
const PATIENCE_MS = 3000;
/** A disk that is kept just at its limit must not make its alarm come and go. */
const DISK_RECOVERED = 1.2;
/** Keeps a heartbeat within one Ethernet frame. */
const MAX_NAME_CHARS = 60;

/** What a node says of its own machine in each heartbeat. */
type Own = {
  /** The version of the site that it runs. */
  site: string;
  /** The first copy of an edit that gave way to the other node's site. */
  unapplied?: string;
  refused?: true;
  filling?: true;
};

interface Needs {
  alarms: Pick<AlarmsApi, "owner">;
  replication: Pick<ReplicationApi, "status">;
  editor: Pick<SiteKeeper, "version" | "unapplied" | "runsOnPeer">;
  refusedSite?: Message;
}

/** Only the active node raises alarms, and nobody looks at the standby. So the active speaks for both machines. */
export class StandbyAlarms implements Feature {
  readonly #core: PairedCore;
  readonly #needs: Needs;
  #own: Own = { site: "" };
  #minFreeBytes = 0;
  #troubledSinceMs: number | undefined;
  #leads = false;
  #isListing = false;
  #hasListed = false;
  #cancels: Cancel[] | undefined;

  constructor(core: PairedCore, needs: Needs) {
    this.#core = core;
    this.#needs = needs;
  }

  apply({ history }: CoreSite): void {
    const { clock, pair } = this.#core;
    this.#minFreeBytes = history?.minFreeBytes ?? 0;
    if (!pair.config) return;
    this.#cancels ??= [every(clock, TICK_MS, () => this.#tick()), pair.subscribe(() => this.#compareSites())];
    this.#publish({ site: this.#needs.editor.version });
  }

  activate(): void {
    this.#leads = true;
    if (!this.#core.pair.config) this.#needs.alarms.owner("standby").set([]);
  }

  deactivate(): void {
    this.#leads = false;
  }

  close(): void {
    this.deactivate();
    for (const cancel of this.#cancels ?? []) cancel();
  }

  #theirs(): Own | undefined {
    const { peer } = this.#core.pair.status();
    return peer?.heard ? peer.report.own as Own | undefined : undefined;
  }

  #compareSites(): void {
    this.#needs.editor.runsOnPeer(this.#theirs()?.site);
  }

  #publish(news: Partial<Own>): void {
    this.#core.pair.publish("own", this.#own = { ...this.#own, ...news });
  }

  /** One look at a time, and nothing waits for it: the site's folder may be on a disk that hangs. */
  async #listUnapplied(): Promise<void> {
    this.#isListing = true;
    const [unapplied] = await this.#needs.editor.unapplied().catch(() => [this.#own.unapplied]);
    this.#isListing = false;
    this.#publish({ unapplied: unapplied?.slice(-MAX_NAME_CHARS) });
    this.#hasListed = true;
  }

  #tick(): void {
    if (!this.#isListing) void this.#listUnapplied();
    const { freeBytes = Infinity } = this.#core.history.status();
    this.#compareSites();
    this.#publish({
      site: this.#needs.editor.version,
      refused: this.#needs.refusedSite ? true : undefined,
      filling: freeBytes < this.#minFreeBytes * (this.#own.filling ? DISK_RECOVERED : 1) || undefined,
    });
    if (this.#leads) this.#raise();
  }

  #raise(): void {
    const { clock, pair } = this.#core;
    const { node, peer } = pair.status();
    const [nowMs, theirs] = [clock.now(), this.#theirs()];
    const problems = messagesIn(this.#needs.replication.status() ?? {}, "problems");
    this.#troubledSinceMs = problems.length > 0 ? this.#troubledSinceMs ?? nowMs : undefined;
    const conditions = [
      // This node's disk and site file have alarms of their own.
      ...conditionsOf(node, { unapplied: this.#own.unapplied }),
      ...theirs ? conditionsOf(peer!.node, theirs) : [],
      ...nowMs - (this.#troubledSinceMs ?? nowMs) >= PATIENCE_MS ? [unfit(joined(problems))] : [],
    ];
    this.#needs.alarms.owner("standby").set(conditions, {
      unknown: ({ source }) =>
        source === "pair" ? problems.length > 0 : source === `node.${node}` ? !this.#hasListed : !theirs,
    });
  }
}

function unfit(cause: Message): Condition {
  return {
    source: "pair",
    kind: "replication",
    priority: "high",
    ...worded("message", say.unfit({ cause })),
  };
}

function conditionsOf(node: string, { unapplied, refused, filling }: Omit<Own, "site">): Condition[] {
  const source = `node.${node}`;
  const all: (Condition | undefined)[] = [
    unapplied === undefined ? undefined : {
      source,
      kind: "unapplied",
      priority: "medium",
      ...worded("message", say.editUnapplied({ node, file: unapplied })),
    },
    refused && {
      source,
      kind: "refused",
      priority: "low",
      ...worded("message", say.siteRefused({ node })),
    },
    filling && {
      source,
      kind: "filling",
      priority: "medium",
      ...worded("message", say.diskFilling({ node })),
    },
  ];
  return all.filter((condition) => condition !== undefined);
}
