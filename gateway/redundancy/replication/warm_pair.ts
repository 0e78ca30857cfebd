import type { Merged, Replica } from "../../../data/replica.ts";
import type { Retention } from "../../../data/store.ts";
import type { Cancel } from "../../../drivers/driver.ts";
import { MessageError } from "../../../messages/error.ts";
import { joined, type Message } from "../../../messages/message.ts";
import { messageIn, messagesIn, worded, wordedList } from "../../../messages/worded.ts";
import { every } from "../../base/clock.ts";
import type { FeatureSet } from "../../core/feature_set.ts";
import { touches } from "../../core/journal.ts";
import type { DeviceView } from "../../core/views/views.ts";
import type { PairedCore } from "../pair/api.ts";
import type { ReplicationStatus } from "./api.ts";
import { streamDevices } from "./device_stream.ts";
import { EarlyInbox } from "./early_inbox.ts";
import { EarlyOutbox, OVERDUE_MS } from "./early_outbox.ts";
import { HistorySync } from "./history_sync.ts";
import { JournalSync } from "./journal_sync.ts";
import { Link } from "./link.ts";
import { say } from "./messages.ts";
import { Mirror } from "./mirror.ts";
import type { Network } from "./network.ts";
import { SiteFollower, type SiteFollowerOptions } from "./site_follower.ts";
import { ValueStream } from "./value_stream.ts";
import type { DeviceState, Messages, Talk } from "./wire.ts";

const TICK_MS = 100;
/** Beyond a takeover, so that values go stale only when nobody takes over. */
const GRACE_MS = 1000;
/** What a takeover with a witness takes, in its periods. */
const WITNESS_PERIODS = 10;
/** A peer that is heard and has no link for this long has something in its way. */
const UNLINKED_MS = 5000;

export interface ReplicationOptions {
  replica: Replica;
  network: Network;
  features: Pick<FeatureSet, "activate" | "deactivate" | "merged" | "early">;
  editor: SiteFollowerOptions["editor"];
  retention(): Retention | undefined;
}

/** A node's part in keeping the standby warm. It follows the role, and has the tags and the features follow it. */
export class WarmPair {
  readonly journal: JournalSync;
  readonly inbox: EarlyInbox = new EarlyInbox();
  readonly outbox: EarlyOutbox;
  tookOverWarm = false;
  readonly #core: PairedCore;
  readonly #options: ReplicationOptions;
  readonly #link: Link;
  readonly #mirror: Mirror;
  readonly #history: HistorySync;
  readonly #site: SiteFollower;
  readonly #devices = new Map<string, DeviceState>();
  readonly #cancels: Cancel[] = [];
  #leading = false;
  #acting = false;
  /** Set from a takeover until the features start: the latest time for that. */
  #leadAtMs: number | undefined;
  #told = "";
  #peer: Messages["node"] | undefined;
  /** It outlasts a connection, so that its alarm does not come and go with the link. */
  #peerDisk: Message | undefined;
  #isFollowed = false;
  #stream: { values: ValueStream; stopDevices: Cancel } | undefined;
  #streams = 0;
  /** When the link was last up, or not needed. However long the start takes, it does not count. */
  #linkedMs = Infinity;

  constructor(core: PairedCore, options: ReplicationOptions & { merged(merged: Merged): Promise<void> }) {
    const { clock, history, pair } = this.#core = core;
    const { replica, network, editor, retention } = this.#options = options;
    const { takeoverMs, witness } = pair.config!;
    const link = this.#link = new Link({ ...core, network });
    link.onChange(() => this.#relinked());
    link.on("node", (peer) => this.#takeNode(peer));
    link.on("follow", () => {
      this.#isFollowed = true;
      this.#restream();
    });
    link.on("devices", ({ devices }) => devices.forEach((device) => this.#devices.set(device.name, device)));
    this.outbox = new EarlyOutbox(clock);
    link.on("early", ({ facts }) => options.features.early(this.inbox.take(facts)));
    const graceMs = GRACE_MS + takeoverMs + WITNESS_PERIODS * (witness?.periodMs ?? 0);
    this.#mirror = new Mirror(link, { ...core, graceMs });
    this.#site = new SiteFollower({ ...core, editor });
    this.journal = new JournalSync(link, {
      clock,
      replica: replica.journal,
      // A count or an alarm must never arrive before the value that it came from.
      sending: () => this.#stream?.values.flush(),
      merged: async (merged) => {
        this.inbox.merged(merged.entries);
        await options.features.merged(merged);
        await options.merged(merged);
        if (this.#leading && touches(merged, "site")) await this.#site.restate();
      },
    });
    this.#history = new HistorySync(link, {
      clock,
      history,
      journal: core.journal,
      replica: replica.history,
      retention,
      stream: () => this.#streamName(),
      peerRun: () => pair.status().peer?.run,
    });
    this.#mirror.start();
  }

  get talk(): Talk {
    return this.#link;
  }

  get peerDisk(): Message | undefined {
    return this.#core.pair.status().peer?.heard ? this.#peerDisk : undefined;
  }

  /** Follows a site once all is in place. The first call opens the link. */
  applied(): void {
    const { clock, pair } = this.#core;
    this.#mirror.ask();
    this.#restream();
    if (this.#cancels.length > 0) return;
    this.#cancels.push(pair.subscribe(() => this.#follow()), every(clock, TICK_MS, () => this.#follow()));
    this.#link.start();
    void this.#history.start();
  }

  /** What is not confirmed has at least been sent early by the time that this resolves. */
  async confirmed(): Promise<boolean> {
    const { pair, disk } = this.#core;
    const { isBehind } = this.outbox;
    const patienceMs = disk.stall() || this.#peerDisk ? OVERDUE_MS : Infinity;
    const limitMs = pair.status().peer?.heard ? Math.min(pair.config!.takeoverMs, patienceMs) : 0;
    if (await this.journal.confirmed(limitMs) && !isBehind) return true;
    this.#sendEarly({ hurry: true });
    return false;
  }

  /** A device as the node that polls it sees it. */
  shown<View extends Pick<DeviceView, "name" | "state">>(view: View): View {
    const state = this.#mirror.live ? this.#devices.get(view.name) : undefined;
    return state ? { ...view, reason: undefined, reasonKo: undefined, reasonCode: undefined, ...state } : view;
  }

  status(): ReplicationStatus {
    const { path, dropped } = this.#link;
    const node = String(this.#core.pair.status().peer?.node);
    const theirs = messagesIn(this.#peer ?? {}, "problems").map((cause) => say.onPeer({ node, cause }));
    return {
      path,
      live: this.#mirror.live,
      journalLevel: this.journal.inSync,
      hoursToFetch: this.#history.hoursToFetch,
      dropped: { ...dropped },
      ...wordedList("problems", [...this.#blockage(), ...this.#problems(), ...theirs]),
    };
  }

  /** Call it once the features have stored their last. */
  async close(): Promise<void> {
    await this.#handOver();
    for (const cancel of this.#cancels) cancel();
    this.#isFollowed = false;
    this.#restream();
    this.#mirror.stop();
    this.#link.close();
    this.journal.close();
    await this.#history.close();
  }

  #follow(): void {
    const { clock, pair } = this.#core;
    const { peer } = pair.status();
    if (this.#link.up || !peer?.heard) this.#linkedMs = clock.now();
    if (pair.leading !== this.#leading) this.#changeRole();
    if (this.#stream?.values.outdated) this.#restream();
    // The new active counts on from what the old one stored last.
    if (this.#leadAtMs !== undefined && (!this.#peer?.acting || !peer?.heard || clock.now() >= this.#leadAtMs)) {
      this.#leadAtMs = undefined;
      this.#acting = true;
      this.#options.features.activate();
    }
    if (this.#leading) this.#site.problem = undefined;
    else if (this.#peer?.leading && peer?.role === "active") {
      void this.#site.follow(this.#peer.version, { of: peer.node });
    }
    this.#sendEarly({ hurry: false });
    this.#tell();
  }

  #sendEarly(how: { hurry: boolean }): void {
    this.outbox.confirm(this.journal.held);
    if (!this.#link.up) return;
    for (const facts of this.outbox.due(how)) {
      this.#stream?.values.flush();
      this.#link.send("early", { facts });
    }
  }

  #changeRole(): void {
    const { clock, pair, tags } = this.#core;
    this.#leading = pair.leading;
    this.#leadAtMs = this.#leading ? clock.now() + pair.config!.takeoverMs : undefined;
    if (this.#leading) {
      this.#mirror.stop();
      this.tookOverWarm = this.#mirror.isRecent;
      tags.reclaim();
      tags.commit(clock.utc());
    } else {
      this.#mirror.start();
      void this.#options.features.deactivate().then(() => this.#handOver());
    }
    this.#tell();
    this.#restream();
  }

  async #handOver(): Promise<void> {
    await this.confirmed();
    this.#acting &&= this.#leading;
    this.#tell();
  }

  #blockage(): Message[] {
    const { clock, pair } = this.#core;
    if (clock.now() - this.#linkedMs <= UNLINKED_MS) return [];
    const [blocked, { trouble }] = [say.blocked({ port: pair.config!.port }), this.#link];
    return [trouble ? joined([blocked, trouble], ": ") : blocked];
  }

  #problems(): Message[] {
    return [this.journal.problem, this.#history.problem, this.#site.problem].filter((each) => each !== undefined);
  }

  #tell(): void {
    const disk = this.#core.disk.stall() ?? messageIn(this.#core.history.status(), "problem");
    const node = {
      leading: this.#leading,
      acting: this.#acting,
      version: this.#options.editor.version,
      ...wordedList("problems", disk ? [...this.#problems(), disk] : this.#problems()),
      ...worded("disk", disk),
    };
    const told = JSON.stringify(node);
    if (told !== this.#told) this.#link.send("node", node);
    this.#told = told;
  }

  #takeNode(peer: Messages["node"]): void {
    // It is read later, where a fault would not end the connection.
    if (!Array.isArray(peer.problems ?? [])) throw new MessageError(say.problemsNotList);
    if (this.#peer?.leading && !peer.leading) this.#mirror.lose();
    this.#peer = peer;
    this.#peerDisk = messageIn(peer, "disk");
    this.#follow();
  }

  #relinked(): void {
    [this.#peer, this.#told, this.#isFollowed] = [undefined, "", false];
    this.#devices.clear();
    this.outbox.relinked((fact) => this.inbox.isOutdated(fact));
    this.#restream();
    this.#tell();
  }

  #restream(): void {
    this.#stream?.values.flush();
    this.#stream?.values.close();
    this.#stream?.stopDevices();
    this.#streams++;
    this.#stream = this.#leading && this.#isFollowed
      ? { values: new ValueStream(this.#link, this.#core), stopDevices: streamDevices(this.#link, this.#core) }
      : undefined;
  }

  #streamName(): string | undefined {
    if (!this.#leading) return this.#mirror.live ? `theirs ${this.#mirror.streams}` : undefined;
    return this.#stream && this.#core.pair.status().peer?.role === "standby" ? `ours ${this.#streams}` : undefined;
  }
}
