import { createHash } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import type { Json } from "../../../data/store.ts";
import type { Cancel } from "../../../drivers/driver.ts";
import { MessageError, messageOf } from "../../../messages/error.ts";
import { joined, type Message, plain } from "../../../messages/message.ts";
import { messageIn, worded } from "../../../messages/worded.ts";
import { every } from "../../base/clock.ts";
import { VERSION } from "../../base/version.ts";
import type { Core } from "../../core/feature.ts";
import type { JournalKinds } from "../../core/journal.ts";
import { type Metric, metric } from "../../core/metrics.ts";
import type { Duty } from "../../core/scan/duty.ts";
import type { CoreSite } from "../../core/site.ts";
import type { PairApi, PairConfig, PairSite, PairStatus, PeerStatus } from "./api.ts";
import { roleReason } from "./causes.ts";
import { reachOf } from "./device_reach.ts";
import { sideOf, siteForNode } from "./for_node.ts";
import { say } from "./messages.ts";
import { SharedState } from "./shared_state.ts";
import type { FromRoles, RolesLink, StartRoles } from "./worker_messages.ts";

const TICK_MS = 50;
/** The standby must reach more for this long, and one timeout, since the nodes do not ask at the same moment. */
const HOLD_MS = 1000;
/** Longer than any switchover takes, in case the roles never answer. */
const SWITCHOVER_LIMIT_MS = 15_000;

const IS_IN_ROLE = { single: say.isSingle, starting: say.isStarting, active: say.isActive, standby: say.isStandby };

type PairCore = Pick<Core, "clock" | "log" | "journal" | "devices">;

/** The pair on the scan thread: it makes the devices follow the role, and tells the roles what the devices do. */
export class Pair implements PairApi, Duty {
  readonly kinds: JournalKinds = {
    own: { role: { shown: "journal", support: true }, switchover: { shown: "journal", support: true } },
  };
  config: PairConfig | undefined;
  readonly #core: () => PairCore;
  readonly #startRoles: StartRoles | undefined;
  readonly #shared = new SharedState();
  readonly #listeners = new Set<(status: PairStatus, before: PairStatus) => void>();
  readonly #report: PeerStatus["report"] = { version: VERSION };
  #status: PairStatus;
  #link: RolesLink | undefined;
  #stopTicking: Cancel | undefined;
  #host = { reach: "", shape: "", holdMs: HOLD_MS };
  #witness: unknown;
  #reachChanged = false;
  #awokeMs = -Infinity;
  /** The letter after those of the devices, on a site that has a broker. */
  #brokerReach = "";
  /** Before it, a letter for each broker of the cabinets. */
  #cabinetsReach = "";
  #brokersAnswer = false;
  /** At the start of the switchover that is under way. */
  #wasActive = false;
  #switching: PromiseWithResolvers<Message | undefined> | undefined;

  /** `core` is asked for late, since the devices need this for their fence. */
  constructor(core: () => PairCore, { node, startRoles }: { node: string; startRoles?: StartRoles }) {
    this.#core = core;
    this.#startRoles = startRoles;
    this.#status = {
      node,
      role: "single",
      term: 0,
      paths: {},
      dropped: { forged: 0, replayed: 0, short: 0, foreign: 0 },
      problems: [],
    };
  }

  get leading(): boolean {
    return this.#status.role === "single" || this.#status.role === "active";
  }

  status(): PairStatus {
    return this.#status;
  }

  localAddress(host: string): string | undefined {
    const node = this.config?.nodes.find(({ name }) => name === this.#status.node);
    const side = node && sideOf(host, node);
    return side && node[side];
  }

  subscribe(listener: (status: PairStatus, before: PairStatus) => void): Cancel {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  publish(key: string, value: Json | undefined): void {
    if (isDeepStrictEqual(this.#report[key], value)) return;
    this.#report[key] = value;
    this.#sendHost();
  }

  mayWrite(): boolean {
    return !this.config || this.#core().clock.now() < this.#shared.rightUntilMs;
  }

  awokeMs(): number {
    if (!this.config || !this.#link) return -Infinity;
    const nowMs = this.#core().clock.now();
    const stalled = nowMs - this.#shared.scanTickMs > TICK_MS + this.config.takeoverMs / 2;
    if (stalled && !this.mayWrite()) this.#awokeMs = nowMs;
    return this.#awokeMs;
  }

  heard(answered: boolean): void {
    if (!this.config) return;
    if (answered) return this.#shared.count("answers");
    const { devices } = this.#core().devices;
    const inTouch = this.#brokersAnswer ||
      devices.values().some(({ lines }) => lines.some(({ health }) => health === "good"));
    if (!inTouch) this.#shared.count("isolations");
  }

  /** The cabinets' brokers count as devices do. */
  heardBrokers(answered: boolean): void {
    this.#brokersAnswer = answered;
    this.heard(answered);
  }

  /** Gives a site as this node runs it. The first site decides the pair, and later ones cannot change it. */
  localise<Site extends CoreSite & PairSite>(site: Site, first: boolean): Site {
    const { node } = this.#status;
    if (first && site.pair) {
      this.config = site.pair;
      this.#status = { ...this.#status, role: "starting" };
    }
    if (!isDeepStrictEqual(site.pair, this.config)) {
      this.#core().log.warn(say.changeNeedsStart);
    }
    const own = this.config?.nodes.find(({ name }) => name === node);
    if (this.config && !own) throw new MessageError(say.noSuchNode({ node }));
    return own ? siteForNode(site, own) : site;
  }

  /** Follows a site once its devices are in place. The first call starts the roles. */
  apply({ name, devices, plugins }: CoreSite): void {
    const { config } = this;
    if (!config) return;
    const { clock } = this.#core();
    this.#shared.scanTickMs = clock.now();
    const setup = { site: name, node: this.#status.node, config };
    this.#link ??= this.#startRoles!(setup, { shared: this.#shared, tell: (message) => this.#take(message) });
    this.#stopTicking ??= every(clock, TICK_MS, () => this.#tick());
    const shape = createHash("sha256").update(devices.map(({ name }) => name).join(" ")).digest("base64url").slice(
      0,
      8,
    );
    this.#host = { ...this.#host, shape, holdMs: HOLD_MS + Math.max(0, ...devices.map(({ timeoutMs }) => timeoutMs)) };
    this.#report.plugins = Object.fromEntries(plugins.map(({ path, url }) => [path, new URL(url).search.slice(1)]));
    this.#updateReach();
    this.#sendHost();
    const holder = devices.find(({ tags }) => tags.some(({ name }) => name === config.witness?.tag));
    const witness = holder &&
      { device: { ...holder, tags: holder.tags.filter(({ name }) => name === config.witness!.tag) }, plugins };
    if (witness && !isDeepStrictEqual(witness, this.#witness)) this.#link.send({ kind: "witness", ...witness });
    this.#witness = witness;
  }

  changed(): void {
    this.#reachChanged = true;
  }

  reachesBroker(letter: string): void {
    this.#reachChanged ||= letter !== this.#brokerReach;
    this.#brokerReach = letter;
  }

  reachesCabinets(letters: string): void {
    this.#reachChanged ||= letters !== this.#cabinetsReach;
    this.#cabinetsReach = letters;
  }

  async switchover(user: string): Promise<Message | undefined> {
    const { role, peer, node } = this.#status;
    if (role === "single") return say.notPaired;
    if (!peer?.heard) return say.peerUnheard;
    if (role === "starting" || peer.role === "starting" || role === peer.role) {
      return say.rolesUnsettled;
    }
    this.#record({ kind: "switchover", key: node, user, data: { from: role === "active" ? node : peer.node } });
    return await this.#switch("operator");
  }

  /** Hands the role over first, if there is a standby to take it. */
  async leave(): Promise<void> {
    const { role, peer } = this.#status;
    if (role === "active" && peer?.heard && peer.role === "standby") await this.#switch("stopping");
    else this.#link?.send({ kind: "switchover", cause: "stopping" });
  }

  metrics(): Metric[] {
    const { term, peer, paths } = this.#status;
    const up = Object.entries(paths).map(([path, state]) => ({ value: state === "up", labels: { path } }));
    return [
      metric("leading", "Whether this node is single or active.", this.leading),
      metric("pair_term", "Rises at each change of roles.", this.config && term),
      metric("pair_peer_heard", "Whether the other node is heard.", this.config && !!peer?.heard),
      metric("pair_path_up", "Whether heartbeats arrive.", up),
    ];
  }

  close(): void {
    this.#stopTicking?.();
    this.#link?.close();
  }

  #switch(cause: "operator" | "stopping"): Promise<Message | undefined> {
    this.#link!.send({ kind: "switchover", cause });
    if (this.#switching) return this.#switching.promise;
    const { promise, resolve } = this.#switching = Promise.withResolvers();
    const cancel = this.#core().clock.after(
      SWITCHOVER_LIMIT_MS,
      () => resolve(say.switchoverLate),
    );
    this.#wasActive = this.leading;
    return promise.finally(() => {
      cancel();
      this.#switching = undefined;
    });
  }

  #tick(): void {
    this.awokeMs();
    this.#shared.scanTickMs = this.#core().clock.now();
    if (this.#reachChanged && this.#updateReach()) this.#sendHost();
  }

  #updateReach(): boolean {
    const { devices } = this.#core();
    const before = this.#host.reach;
    const reach = reachOf([...devices.devices.values()], {
      leading: this.leading,
      unprobed: (bus) => devices.standbyAccess(bus.line) !== "talk",
    }) + this.#cabinetsReach + this.#brokerReach;
    this.#host = { ...this.#host, reach };
    this.#reachChanged = false;
    return reach !== before;
  }

  #sendHost(): void {
    this.#link?.send({ kind: "host", host: this.#host, report: { ...this.#report, reach: this.#host.reach } });
  }

  #take(message: FromRoles): void {
    const { devices, log } = this.#core();
    if (message.kind === "warning") log.warn(message.message);
    else if (message.kind === "unswitched") {
      this.#switching?.resolve(say.unacknowledged);
    } else if (message.kind === "drain") devices.drain().then((idle) => this.#link!.send({ kind: "drained", idle }));
    else if (message.kind === "status") this.#follow(message);
  }

  #follow({ status: given, handedIdle }: Extract<FromRoles, { kind: "status" }>): void {
    const { devices, log } = this.#core();
    const before = this.#status;
    const reason = roleReason(given.cause);
    const problems = [...given.problems, ...this.#pluginProblems(given.peer)];
    const status = this.#status = { ...given, ...reason && worded("reason", reason), problems };
    const { node, role, cause, term, peer } = status;
    if (role !== before.role) {
      devices.followDuty({ idle: handedIdle });
      if (this.#updateReach()) this.#sendHost();
      log.info(joined([IS_IN_ROLE[role]({ node }), ...reason ? [reason] : []], ": "));
      this.#record({ kind: "role", key: node, data: { role, cause, term } });
    }
    // What the other node reaches and this one does not may only not have been tried yet.
    if (peer?.report.reach !== before.peer?.report.reach || peer?.heard !== before.peer?.heard) devices.hurry();
    for (const problem of problems) {
      if (!before.problems.some(({ kind }) => kind === problem.kind)) log.warn(messageIn(problem, "message"));
    }
    if (this.#wasActive ? !this.leading && (peer?.role === "active" || !peer?.heard) : this.leading) {
      this.#switching?.resolve(undefined);
    } else if (this.#wasActive && this.leading && before.role !== "active") {
      this.#switching?.resolve(say.roleTakenBack);
    }
    if (isDeepStrictEqual({ ...status, dropped: 0 }, { ...before, dropped: 0 })) return;
    for (const listener of this.#listeners) listener(status, before);
  }

  #pluginProblems(peer: PeerStatus | undefined): PairStatus["problems"] {
    const [ours, theirs] = [this.#report.plugins, peer?.report.plugins] as (Record<string, string> | undefined)[];
    const differing = peer?.heard && theirs
      ? Object.keys({ ...ours, ...theirs }).filter((path) => ours?.[path] !== theirs[path])
      : [];
    if (differing.length === 0) return [];
    const plugins = differing.map(plain).reduce((first, second) => say.both({ first, second }));
    return [{ kind: "plugins", ...worded("message", say.pluginDiffers({ plugins, node: peer!.node })) }];
  }

  #record(fact: { kind: "role" | "switchover"; key: string; user?: string; data: Json }): void {
    const { journal, clock, log } = this.#core();
    const unrecorded = fact.kind === "role" ? say.roleUnrecorded : say.switchoverUnrecorded;
    journal.append([{ ...fact, timeMs: clock.utc() }]).catch((error) =>
      log.warn(unrecorded({ cause: messageOf(error) }))
    );
  }
}
