import type { Merged } from "../../../data/replica.ts";
import type { Fact, Journal } from "../../../data/store.ts";
import type { Cancel } from "../../../drivers/driver.ts";
import { messageOf } from "../../../messages/error.ts";
import type { Message } from "../../../messages/message.ts";
import type { EarlyFacts } from "../../core/early_facts.ts";
import { type Metric, metric } from "../../core/metrics.ts";
import { untilAnswered } from "../../core/sick_store.ts";
import type { DeviceView } from "../../core/views/views.ts";
import type { PairedCore } from "../pair/api.ts";
import type { ReplicationApi, ReplicationStatus } from "./api.ts";
import { say } from "./messages.ts";
import { type ReplicationOptions, WarmPair } from "./warm_pair.ts";
import type { Talk } from "./wire.ts";

/** Replication as the gateway holds it from its start. It does nothing on a single node. */
export class Replication implements ReplicationApi {
  changes = 0;
  /** The store's journal, which tells the other node of each change. */
  readonly journal: Journal;
  readonly early: EarlyFacts = {
    offer: (fact) => {
      this.changes++;
      this.#pair?.inbox.overrule(fact);
      this.#pair?.outbox.offer(fact);
    },
    putAsLatest: (facts, storing) =>
      this.#pair?.outbox.appended(facts, { change: this.#pair.journal.changed(), storing }),
    passedOn: () => this.confirmed(),
    tookOverWarm: () => this.#pair?.tookOverWarm ?? false,
    covers: (entry) => this.#pair?.inbox.covers(entry) ?? false,
    unstored: (kind) => this.#pair?.inbox.unstored(kind) ?? [],
  };
  readonly #listeners = new Set<(merged: Merged) => void | Promise<void>>();
  #pair: WarmPair | undefined;
  #isClosed = false;

  constructor(stored: Journal) {
    const counted = <T>(storing: Promise<T>, facts: Fact[] = []): Promise<T> => {
      this.changes++;
      this.#pair?.outbox.appended(facts, { change: this.#pair.journal.changed(), storing });
      return storing;
    };
    this.journal = {
      append: (facts) => counted(stored.append(facts), facts),
      putLatest: (values) => counted(stored.putLatest(values)),
      putFile: (content) => counted(stored.putFile(content)),
      state: (kind) => stored.state(kind),
      entries: (query) => stored.entries(query),
      latest: (prefix) => stored.latest(prefix),
      file: (hash) => stored.file(hash),
    };
  }

  /** Makes this node one of a pair, before its first site is applied. */
  begin(core: PairedCore, options: ReplicationOptions): void {
    const merged = async (merged: Merged): Promise<void> => {
      for (const listener of this.#listeners) {
        try {
          await untilAnswered(() => listener(merged), { clock: core.clock, wanted: () => !this.#isClosed });
        } catch (error) {
          core.log.warn(say.mergeUnfollowed({ cause: messageOf(error) }));
        }
      }
    };
    this.#pair = new WarmPair(core, { ...options, merged });
  }

  /** The link, for others who talk to the other node. Nothing on a single node. */
  get talk(): Talk | undefined {
    return this.#pair?.talk;
  }

  get peerDisk(): Message | undefined {
    return this.#pair?.peerDisk;
  }

  async restored(merged: Merged): Promise<void> {
    this.changes++;
    this.#pair?.journal.changed();
    for (const listener of this.#listeners) await listener(merged);
  }

  applied(): void {
    this.#pair?.applied();
  }

  status(): ReplicationStatus | undefined {
    return this.#pair?.status();
  }

  async confirmed(): Promise<boolean> {
    return await this.#pair?.confirmed() ?? false;
  }

  subscribe(listener: (merged: Merged) => void | Promise<void>): Cancel {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  shown<View extends Pick<DeviceView, "name" | "state">>(view: View): View {
    return this.#pair?.shown(view) ?? view;
  }

  metrics(): Metric[] {
    const status = this.status();
    return [
      metric("pair_journal_level", "Whether the other node has all the journal.", status?.journalLevel),
      metric("pair_hours_to_fetch", "Hours of history still to come.", status?.hoursToFetch),
    ];
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await this.#pair?.close();
  }
}
