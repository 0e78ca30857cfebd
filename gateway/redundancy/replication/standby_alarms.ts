import type { Cancel } from "../../../drivers/driver.ts";
import type { AlarmsApi, Condition } from "../../alarms/api.ts";
import { every } from "../../base/clock.ts";
import type { Feature } from "../../core/feature.ts";
import type { CoreSite } from "../../core/site.ts";
import type { PairedCore } from "../pair/api.ts";
import type { ReplicationApi, SiteKeeper } from "./api.ts";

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
  refusedSite?: string;
}

/** Only the active node raises alarms, and nobody looks at the standby. So the active speaks for both machines. */
export class StandbyAlarms implements Feature {
  readonly #core: PairedCore;
  readonly #needs: Needs;
  #own: Own = { site: "" };
  #minFreeBytes = 0;
  #troubledSinceMs: number | undefined;
  #leads = false;
  #cancels: Cancel[] | undefined;

  constructor(core: PairedCore, needs: Needs) {
    this.#core = core;
    this.#needs = needs;
  }

  apply({ history }: CoreSite): void {
    const { clock, pair } = this.#core;
    this.#minFreeBytes = history?.minFreeBytes ?? 0;
    if (!pair.config) return;
    this.#cancels ??= [every(clock, TICK_MS, () => void this.#tick()), pair.subscribe(() => this.#compareSites())];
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

  async #tick(): Promise<void> {
    const [unapplied] = await this.#needs.editor.unapplied().catch(() => [this.#own.unapplied]);
    const { freeBytes = Infinity } = this.#core.history.status();
    this.#compareSites();
    this.#publish({
      site: this.#needs.editor.version,
      unapplied: unapplied?.slice(-MAX_NAME_CHARS),
      refused: this.#needs.refusedSite ? true : undefined,
      filling: freeBytes < this.#minFreeBytes * (this.#own.filling ? DISK_RECOVERED : 1) || undefined,
    });
    if (this.#leads) this.#raise();
  }

  #raise(): void {
    const { clock, pair } = this.#core;
    const { node, peer } = pair.status();
    const [nowMs, theirs] = [clock.now(), this.#theirs()];
    const problems = this.#needs.replication.status()?.problems ?? [];
    this.#troubledSinceMs = problems.length > 0 ? this.#troubledSinceMs ?? nowMs : undefined;
    const conditions = [
      // This node's disk and site file have alarms of their own.
      ...conditionsOf(node, { unapplied: this.#own.unapplied }),
      ...theirs ? conditionsOf(peer!.node, theirs) : [],
      ...nowMs - (this.#troubledSinceMs ?? nowMs) >= PATIENCE_MS ? [unfit(problems.join("; "))] : [],
    ];
    this.#needs.alarms.owner("standby").set(conditions, {
      unknown: ({ source }) => source === "pair" ? problems.length > 0 : source !== `node.${node}` && !theirs,
    });
  }
}

function unfit(problem: string): Condition {
  return {
    source: "pair",
    kind: "replication",
    priority: "high",
    message: `A takeover now could lose data or settings: ${problem}`,
    messageKo: `복제 이상, 지금 절체하면 데이터나 설정이 유실될 수 있습니다: ${problem}`,
  };
}

function conditionsOf(node: string, { unapplied, refused, filling }: Omit<Own, "site">): Condition[] {
  const source = `node.${node}`;
  const all: (Condition | undefined)[] = [
    unapplied === undefined ? undefined : {
      source,
      kind: "unapplied",
      priority: "medium",
      message: `An edit of the site on ${node} is not in use, since the active node's site replaced it. ` +
        `It is kept there as ${unapplied}: apply it on the active node, or delete that file`,
      messageKo: `${node} 노드에서 수정한 사이트가 운전 노드의 설정으로 대체되어 적용되지 않았습니다. ` +
        `수정본은 해당 노드의 ${unapplied}에 있습니다: 운전 노드에서 적용하거나 그 파일을 삭제하십시오`,
    },
    refused && {
      source,
      kind: "refused",
      priority: "low",
      message: `The site file on ${node} has a mistake, and was refused: run twinline check there`,
      messageKo: `${node} 노드의 사이트 파일에 오류가 있어 거부되었습니다: 해당 노드에서 twinline check를 실행하십시오`,
    },
    filling && {
      source,
      kind: "filling",
      priority: "medium",
      message: `The disk of ${node} is filling, so its oldest history is deleted early`,
      messageKo: `${node} 노드 디스크 공간 부족: 오래된 이력부터 삭제됩니다`,
    },
  ];
  return all.filter((condition) => condition !== undefined);
}
