import { randomBytes } from "node:crypto";
import { rm } from "node:fs/promises";
import { STALL_MS } from "../../../data/disk_health.ts";
import type { Cancel } from "../../../drivers/driver.ts";
import { messageOf } from "../../../messages/error.ts";
import type { Message } from "../../../messages/message.ts";
import { worded } from "../../../messages/worded.ts";
import type { AlarmsApi } from "../../alarms/api.ts";
import { every, within } from "../../base/clock.ts";
import { VERSION } from "../../base/version.ts";
import type { Feature } from "../../core/feature.ts";
import type { JournalKinds } from "../../core/journal.ts";
import { os } from "../../os/os.ts";
import type { PairedCore } from "../../redundancy/pair/api.ts";
import type { Talk } from "../../redundancy/replication/api.ts";
import { admitFile, type Place } from "./admit_file.ts";
import {
  type Attempt,
  DEFAULT_CONFIG,
  type NodeUpgrade,
  type UpgradeApi,
  UpgradeRefused,
  type UpgradeSite,
  type UpgradeView,
  type Upload,
} from "./api.ts";
import { Courier } from "./courier.ts";
import { limitsFor } from "./limits.ts";
import { say } from "./messages.ts";
import { pairObstacle, peerIsBusy } from "./obstacle.ts";
import { isReached, OnTrial, type TrialHost } from "./on_trial.ts";
import { Outcomes, UPGRADE_KIND } from "./outcomes.ts";
import { previousPath, stagedPath, Trial, type TrialRecord } from "./trial.ts";
import { peerUpgrade, Turns } from "./turns.ts";
import { startWatcher } from "./watcher.ts";

const TICK_MS = 200;

/** How this process was started. */
interface Launch {
  /** The file that runs; nothing for the source tree. */
  file: string | undefined;
  args: string[];
  dataFolder: string;
  sitePath: string;
}

type Plan = Pick<TrialRecord, "attempt" | "reached" | "limits">;

type State =
  | { step: "idle" | "receiving" | "clearing" }
  | { step: "ready"; plan: Plan; turns?: Turns }
  /** The watcher starts, or this process is about to become another version. */
  | { step: "leaving"; attempt: Attempt }
  | { step: "probation"; attempt: Attempt; onTrial: OnTrial };

/** Takes a new version, and sees this node through its upgrade. It does nothing until it is started. */
export class Upgrader implements Feature<UpgradeSite>, UpgradeApi {
  readonly kinds: JournalKinds = { own: { [UPGRADE_KIND]: { shown: "journal", support: true } } };
  readonly #core: PairedCore;
  readonly #gateway: TrialHost;
  readonly #outcomes: Outcomes;
  readonly #next = Promise.withResolvers<string>();
  #config = DEFAULT_CONFIG;
  #home: Place & Launch | undefined;
  #state: State = { step: "idle" };
  #trial: Trial | undefined;
  #courier: Courier | undefined;
  #stopTicking: Cancel | undefined;
  #leads = false;
  /** The probation's work on the disk, of which one piece is under way at most. */
  #following: Promise<void> | undefined;
  #givingUp: Promise<void> | undefined;

  constructor(core: PairedCore, gateway: TrialHost & { alarms: AlarmsApi }) {
    this.#core = core;
    this.#gateway = gateway;
    this.#outcomes = new Outcomes(core, gateway.alarms);
  }

  /** Resolves to the file that this process should become, once it has closed the gateway. */
  get next(): Promise<string> {
    return this.#next.promise;
  }

  get busy(): boolean {
    return this.#state.step !== "idle" || peerIsBusy(this.#gateway);
  }

  restore(): Promise<void> {
    return this.#outcomes.restore();
  }

  apply(site: UpgradeSite): void {
    this.#config = site.upgrade ?? DEFAULT_CONFIG;
  }

  activate(): void {
    this.#leads = true;
  }

  deactivate(): void {
    this.#leads = false;
  }

  /** Call it once the first site runs. Goes on with a probation, or tells how the last one ended. */
  async start(launch: Launch, talk: Talk | undefined): Promise<void> {
    const trial = await Trial.find(launch.dataFolder);
    const isNew = trial !== undefined && trial.record.pid === Deno.pid && trial.record.staged === launch.file;
    const executable = isNew ? trial.record.executable : launch.file;
    if (executable) this.#home = { ...launch, executable, staged: stagedPath(executable, launch.dataFolder) };
    if (isNew) {
      this.#trial = trial;
      this.#state = { step: "probation", attempt: trial.record.attempt, onTrial: new OnTrial(trial, this.#gateway) };
    } else {
      if (await trial?.state() === "open") {
        await trial!.fail({ reason: say.killed });
      }
      await this.#settle(trial);
    }
    this.#courier = talk && new Courier(talk, (id, upload) => this.#take(id, upload).then(() => {}));
    this.#stopTicking = every(this.#core.clock, TICK_MS, () => this.#tick());
    this.#tick();
  }

  async view(): Promise<UpgradeView> {
    const past = await this.#outcomes.past();
    const status = this.#core.pair.status();
    const { node, role, peer } = status;
    const nodes = [{ node, role, heard: true, version: VERSION, ...this.#note() }];
    if (peer) {
      const { node, role, heard, report } = peer;
      nodes.push({ node, role, heard, version: String(report.version), ...peerUpgrade(status) });
    }
    return { nodes, ...worded("obstacle", this.#obstacle()), probationMs: this.#config.probationMs, past };
  }

  begin(upload: Upload): Promise<Attempt> {
    return this.#take(randomBytes(3).toString("hex"), upload, this.#courier);
  }

  /** The gateway was asked to stop: a version on probation is given up, and nothing is started again. */
  stopping(): void {
    this.#stopTicking?.();
    this.#givingUp = this.#trial?.fail({ reason: say.stoppedOnProbation, stopped: true })
      .catch((error) => this.#notRemoved(error));
  }

  async close(): Promise<void> {
    this.#stopTicking?.();
    const ending = this.#state.step === "ready" ? this.#cancel(this.#state.plan.attempt, say.stopped) : this.#givingUp;
    if (ending) await this.#briefly(ending);
  }

  #obstacle(): Message | undefined {
    if (!this.#home) return say.notTheExecutable;
    if (this.#config.trust.length === 0) {
      return say.noKey;
    }
    return this.busy ? say.underWay : pairObstacle(this.#gateway);
  }

  /** With a `courier`, the other node must take the file too. */
  async #take(id: string, upload: Upload, courier?: Courier): Promise<Attempt> {
    const obstacle = this.#obstacle();
    if (obstacle) throw new UpgradeRefused("conflict", obstacle);
    const { pair } = this.#core;
    const home = this.#home!;
    this.#state = { step: "receiving" };
    try {
      const { version, checkMs } = await admitFile(upload, { ...home, trust: this.#config.trust });
      const attempt = { id, from: VERSION, to: version, user: upload.user };
      const cause = await courier?.deliver(home.staged, attempt);
      if (cause) throw new UpgradeRefused("file", say.onPeer({ node: String(pair.status().peer?.node), cause }));
      await this.#outcomes.began(attempt);
      const devices = this.#gateway.devices();
      const reached = devices.filter(isReached).map(({ name }) => name);
      const plan = { attempt, reached, limits: limitsFor(this.#config, { devices, checkMs }) };
      this.#state = { step: "ready", plan, turns: pair.config && new Turns({ id, first: !pair.leading }) };
      return attempt;
    } catch (error) {
      this.#core.log.warn(say.refused({ user: upload.user, cause: messageOf(error) }));
      await this.#briefly(this.#clear());
      throw error;
    }
  }

  #tick(): void {
    const { clock, pair } = this.#core;
    const state = this.#state;
    const status = pair.status();
    if (state.step === "probation") this.#following ??= this.#follow(state).finally(() => this.#following = undefined);
    else if (state.step === "ready") {
      const turn = state.turns?.see(status, clock.now()) ?? "go";
      if (turn === "go") void this.#leave(state.plan);
      else if (turn !== "wait") void this.#cancel(state.plan.attempt, turn.cancel);
    }
    pair.publish("upgrade", this.#note());
    if (!this.#leads) return;
    const [ours, theirs] = [this.#outcomes.last, peerUpgrade(status).last];
    if (ours) this.#outcomes.alarm(status.node, ours);
    if (theirs) this.#outcomes.alarm(status.peer!.node, theirs);
  }

  #note(): NodeUpgrade {
    const state = this.#state;
    const attempt = "plan" in state ? state.plan.attempt : "attempt" in state ? state.attempt : undefined;
    const step = state.step === "ready" ? "ready" : "probation";
    return { now: attempt && { id: attempt.id, to: attempt.to, step }, last: this.#outcomes.last };
  }

  async #follow({ attempt, onTrial }: Extract<State, { step: "probation" }>): Promise<void> {
    const { trial } = onTrial;
    const state = await trial.state();
    if (state === "open") return await onTrial.tick();
    this.#state = { step: "leaving", attempt };
    if (state === "passed") void this.#settle(trial);
    else this.#next.resolve(trial.record.executable);
  }

  async #leave(plan: Plan): Promise<void> {
    const { executable, staged, args, dataFolder } = this.#home!;
    this.#state = { step: "leaving", attempt: plan.attempt };
    try {
      this.#trial = await Trial.open(dataFolder, { ...plan, executable, staged, args, pid: Deno.pid });
      await startWatcher(this.#trial, dataFolder);
      this.#next.resolve(staged);
    } catch (error) {
      await this.#cancel(plan.attempt, messageOf(error));
    }
  }

  async #cancel(attempt: Attempt, reason: Message): Promise<void> {
    const recorded = this.#outcomes.record({ ...attempt, result: "cancelled", ...worded("reason", reason) });
    await Promise.all([recorded, this.#clear()]);
  }

  async #settle(trial: Trial | undefined): Promise<void> {
    this.#trial = trial;
    if (trial) await this.#outcomes.record(await trial.outcome());
    await this.#clear();
    const files = this.#home ? [this.#home.executable, previousPath(this.#home.executable)] : [];
    os.executable.pruneUnpacked(files).catch((error) =>
      this.#core.log.warn(say.oldNotRemoved({ cause: messageOf(error) }))
    );
  }

  async #clear(): Promise<void> {
    const trial = this.#trial;
    [this.#trial, this.#state] = [undefined, { step: "clearing" }];
    try {
      await trial?.forget();
      if (this.#home) await rm(this.#home.staged, { force: true });
    } catch (error) {
      this.#notRemoved(error);
    }
    this.#state = { step: "idle" };
  }

  #notRemoved(error: unknown): void {
    this.#core.log.warn(say.filesNotRemoved({ cause: messageOf(error) }));
  }

  #briefly(work: Promise<void>): Promise<void> {
    return within(work, { clock: this.#core.clock, limitMs: STALL_MS });
  }
}
