import type { Buffer } from "node:buffer";
import type { Cancel } from "../../../drivers/driver.ts";
import { messageOf } from "../../../messages/error.ts";
import type { Message } from "../../../messages/message.ts";
import { worded } from "../../../messages/worded.ts";
import { type Clock, every, within } from "../../base/clock.ts";
import { formatDuration } from "../../base/units.ts";
import type { OpenChannel } from "../../core/line/channel.ts";
import { type PairNode as NodeConfig, type PairProblem, type PairStatus, type Path, PATHS } from "./api.ts";
import { decodeFrame, encodeFrame, type Frame, frameKey } from "./frames.ts";
import { say } from "./messages.ts";
import { Roles, type RolesEffect, type RolesEvent } from "./roles.ts";
import type { SharedState } from "./shared_state.ts";
import { WitnessPort } from "./witness_port.ts";
import type { FromRoles, NodeSetup, ToRoles } from "./worker_messages.ts";

/** A scan thread that has not ticked for this long has failed. */
const HOST_MS = 1000;
/** A problem stands for this long after its last sign. */
const PROBLEM_MS = 3000;
const CLOCKS_APART_MS = 2000;
const COUNTERS_MS = 500;
const TERM_SAVE_MS = 1000;

/** All that a node's roles need of the machine. */
interface NodePorts {
  clock: Clock;
  shared: SharedState;
  /** Random at each start. */
  run: string;
  term: number;
  saveTerm(term: number): Promise<void>;
  send(path: Path, bytes: Uint8Array): void;
  /** For the witness. */
  open: OpenChannel;
  tell(message: FromRoles): void;
}

/** Runs one node's roles: its heartbeats, its witness, the right to write and the status. */
export class PairNode {
  readonly paths: Path[];
  readonly own: NodeConfig;
  readonly other: NodeConfig;
  readonly #setup: NodeSetup;
  readonly #ports: NodePorts;
  readonly #key: Buffer;
  readonly #roles: Roles;
  readonly #witness: WitnessPort | undefined;
  readonly #stop: Cancel;
  readonly #dropped: PairStatus["dropped"] = { forged: 0, replayed: 0, short: 0, foreign: 0 };
  readonly #problems = new Map<PairProblem["kind"], { message: Message; untilMs: number }>();
  #said: Omit<Extract<ToRoles, { kind: "host" }>, "kind"> = { host: { reach: "", shape: "", holdMs: 0 }, report: {} };
  /** The scan thread's clock less this one's, or a little below that: a right to write then ends early, never late. */
  #offsetMs = -Infinity;
  #lastTickMs = -Infinity;
  #watchedSinceMs = 0;
  #told = { status: "", dropped: "", atMs: -Infinity };

  constructor(setup: NodeSetup, ports: NodePorts) {
    const { nodes, takeoverMs, heartbeatMs, witness, key } = setup.config;
    const first = nodes[0].name === setup.node;
    [this.own, this.other] = first ? nodes : [nodes[1], nodes[0]];
    this.paths = PATHS.filter((path) => this.own[path]);
    this.#setup = setup;
    this.#ports = ports;
    this.#key = frameKey(key);
    const { clock, run, term } = ports;
    const seeded = witness && { periodMs: witness.periodMs, seed: parseInt(run.slice(0, 6), 16) };
    this.#roles = new Roles({ node: setup.node, run, first, term, takeoverMs, witness: seeded }, clock.now());
    this.#witness = witness && new WitnessPort({ ...ports, timeoutMs: witness.periodMs / 2 });
    this.#stop = every(clock, heartbeatMs, () => this.#tick());
  }

  /** Takes a datagram. Only one from the other node's address can be a sign of a wrong set-up. */
  receive(bytes: Buffer, { path, from }: { path: Path; from: string }): void {
    const { site, node } = this.#setup;
    const frame = decodeFrame(bytes, this.#key);
    const misfit = (kind: PairProblem["kind"], message: Message): void =>
      void (from === this.other[path] && this.misconfigured(kind, message));
    if (typeof frame === "string") {
      this.#dropped[frame]++;
      if (frame === "forged" && !this.#roles.heard) {
        misfit(
          "wrong_key",
          say.wrongKey({ node: this.other.name, file: this.#setup.config.keyFile }),
        );
      }
    } else if (frame.run === this.#ports.run || frame.path !== path) {
      this.#dropped.replayed++;
    } else if (frame.site !== site || frame.node !== this.other.name) {
      this.#dropped.foreign++;
      if (frame.node === node) {
        misfit(
          "same_name",
          say.sameName({ peer: this.other.name, node }),
        );
      } else {
        misfit(
          "other_site",
          say.otherSite({ peer: this.other.name, node: frame.node, site: frame.site }),
        );
      }
    } else {
      this.#handle({ kind: "frame", beat: frame, path });
    }
  }

  take(message: ToRoles): void {
    if (message.kind === "host") this.#said = message;
    else if (message.kind === "witness") {
      this.#witness?.use(message).catch((error) => this.#warn(say.witnessUnusable({ cause: messageOf(error) })));
    } else this.#handle(message);
  }

  problem(kind: PairProblem["kind"], message: Message): void {
    this.#problems.set(kind, { message, untilMs: this.#ports.clock.now() + PROBLEM_MS });
  }

  /** A problem that keeps a starting node from taking the role. */
  misconfigured(kind: PairProblem["kind"], message: Message): void {
    this.problem(kind, message);
    this.#handle({ kind: "misconfigured" });
  }

  close(): void {
    this.#stop();
    this.#witness?.close();
    this.#ports.shared.rightUntilMs = 0;
  }

  #tick(): void {
    const { clock, shared } = this.#ports;
    const tickMs = shared.scanTickMs;
    const nowMs = clock.now();
    this.#offsetMs = Math.max(this.#offsetMs, tickMs - nowMs);
    this.#handle({
      kind: "tick",
      host: { ...this.#said.host, healthy: this.#scanThreadRuns(tickMs, nowMs), contact: shared.contact },
    });
    this.#beat();
    const { link, witness } = this.#roles;
    if (witness?.lost(nowMs)) {
      this.problem(
        "witness",
        say.witnessUnreadable({ tag: this.#setup.config.witness!.tag, cause: this.#witness!.trouble }),
      );
    } else if (this.#witness?.refusal) {
      this.problem("witness", say.witnessUnwritable({ cause: this.#witness.refusal }));
    }
    this.#checkClocks(link.peer as Frame | undefined);
    this.#report();
  }

  /** After the whole process was frozen, the scan thread gets its full time to tick again. */
  #scanThreadRuns(tickMs: number, nowMs: number): boolean {
    if (nowMs - this.#lastTickMs > HOST_MS / 2 + this.#setup.config.heartbeatMs) this.#watchedSinceMs = nowMs;
    this.#lastTickMs = nowMs;
    return nowMs - Math.max(tickMs - this.#offsetMs, this.#watchedSinceMs) < HOST_MS;
  }

  /** Only a frame with a fresh echo is known to be young, so one that waited in a queue cannot pass for a wrong clock. */
  #checkClocks(peer: Frame | undefined): void {
    const { clock } = this.#ports;
    const ageMs = clock.now() - this.#roles.link.sentMs(peer?.echo);
    const aheadMs = peer && ageMs < this.#setup.config.takeoverMs ? peer.utcMs - clock.utc() : 0;
    if (Math.abs(aheadMs) < CLOCKS_APART_MS + ageMs) return;
    const apart = aheadMs > 0 ? say.clockAhead : say.clockBehind;
    this.problem("clocks", apart({ peer: peer!.node, time: formatDuration(CLOCKS_APART_MS), node: this.own.name }));
  }

  #beat(): void {
    const { clock, send } = this.#ports;
    const beat = { ...this.#roles.beat(clock.now()), cause: this.#roles.cause };
    for (const path of this.paths) {
      send(
        path,
        encodeFrame(
          { ...beat, site: this.#setup.site, path, utcMs: clock.utc(), report: this.#said.report },
          this.#key,
        ),
      );
    }
  }

  #handle(event: RolesEvent): void {
    const effects = this.#roles.handle(event, this.#ports.clock.now());
    // The right goes before any frame says so.
    this.#ports.shared.rightUntilMs = this.#roles.rightUntilMs + this.#offsetMs;
    for (const effect of effects) this.#carryOut(effect);
  }

  #carryOut(effect: RolesEffect): void {
    switch (effect.kind) {
      case "role":
        this.#report();
        return this.#beat();
      case "announce":
        return this.#beat();
      case "replayed":
        return void this.#dropped.replayed++;
      case "save_term":
        return void this.#saveTerm(effect.term);
      case "read_witness":
        return void this.#witness!.read().then((value) => this.#handle({ kind: "witness_read", value }));
      case "write_witness":
        return void this.#witness!.write(effect).then((confirmed) =>
          this.#handle({ kind: "witness_written", confirmed })
        );
      default:
        return this.#ports.tell({ kind: effect.kind });
    }
  }

  /** A disk that is full or hangs must not keep a node from its role. */
  async #saveTerm(term: number): Promise<void> {
    const { clock, saveTerm } = this.#ports;
    const saving = saveTerm(term).catch((error) => this.#warn(say.termUnsaved({ cause: messageOf(error) })));
    await within(saving, { clock, limitMs: TERM_SAVE_MS });
    this.#handle({ kind: "term_saved", term });
  }

  #warn(message: Message): void {
    this.#ports.tell({ kind: "warning", message });
  }

  #report(): void {
    const nowMs = this.#ports.clock.now();
    const { role, term, cause, link, heard, handedIdle } = this.#roles;
    const peer = link.peer as Frame | undefined;
    const up = (path: Path): boolean => nowMs - (link.pathHeardMs[path] ?? -Infinity) < this.#setup.config.takeoverMs;
    const status = {
      node: this.own.name,
      role,
      term,
      cause,
      peer: peer &&
        {
          node: peer.node,
          run: peer.run,
          role: peer.role,
          cause: peer.cause,
          term: peer.term,
          heard,
          report: peer.report,
        },
      paths: Object.fromEntries(this.paths.map((path) => [path, up(path) ? "up" : "down"])),
      problems: [...this.#problems].filter(([, { untilMs }]) => untilMs > nowMs).map(([kind, { message }]) => ({
        kind,
        ...worded("message", message),
      })),
    };
    const told = { status: JSON.stringify(status), dropped: JSON.stringify(this.#dropped), atMs: nowMs };
    if (
      told.status === this.#told.status &&
      (told.dropped === this.#told.dropped || nowMs - this.#told.atMs < COUNTERS_MS)
    ) return;
    this.#told = told;
    this.#ports.tell({ kind: "status", status: { ...status, dropped: { ...this.#dropped } }, handedIdle });
  }
}
