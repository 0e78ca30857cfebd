import type { HandOverCause, PairRole, Path, RoleCause } from "./api.ts";
import { type Contact, Fence } from "./fence.ts";
import type { Beat, Release } from "./frames.ts";
import { PeerLink } from "./peer_link.ts";
import { outranks, type Standing } from "./rank.ts";
import { countReached, ReachPolicy } from "./reach.ts";
import { Witness } from "./witness.ts";

const LISTEN_MS = 2000;
/** How long a switchover waits for the other node's word. */
const ASK_MS = 1000;

interface RolesSetup {
  node: string;
  run: string;
  /** Listed first in the site file. */
  first: boolean;
  /** As last saved. */
  term: number;
  takeoverMs: number;
  witness?: { periodMs: number; seed: number };
}

/** What the scan thread says of itself. */
export interface Host extends Pick<Beat, "healthy" | "reach" | "shape"> {
  contact: Contact;
  /** How long the standby must reach more before it is handed the role. */
  holdMs: number;
}

export type RolesEvent =
  | { kind: "tick"; host: Host }
  | { kind: "frame"; beat: Beat; path: Path }
  /** Something says that the pair is set up wrongly, so silence proves nothing. */
  | { kind: "misconfigured" }
  | { kind: "switchover"; cause: "operator" | "stopping" }
  | { kind: "drained"; idle: boolean }
  | { kind: "term_saved"; term: number }
  | { kind: "witness_read"; value?: number }
  | { kind: "witness_written"; confirmed: boolean };

export type RolesEffect =
  /** The role has changed. Send a beat at once. */
  | { kind: "role" }
  /** Start nothing new on the buses, and say `drained` once each request has ended. */
  | { kind: "drain" }
  | { kind: "announce" | "replayed" | "unswitched" | "read_witness" }
  | { kind: "save_term"; term: number }
  | { kind: "write_witness"; value: number; notAfterMs: number };

/**
 * One node's role: a pure state machine. Roles only decide who polls. That one node writes at a time rests on the
 * fence and the witness alone, so it holds even while both believe that they are active.
 */
export class Roles {
  role: PairRole = "starting";
  cause: RoleCause | undefined;
  term: number;
  /** The buses were handed to this node with no request under way. */
  handedIdle = false;
  readonly link: PeerLink;
  readonly witness: Witness | undefined;
  readonly #setup: RolesSetup;
  readonly #policy = new ReachPolicy();
  #effects: RolesEffect[] = [];
  #nowMs: number;
  #host: Host = { healthy: true, reach: "", shape: "", contact: { answers: 0, isolations: 0 }, holdMs: 0 };
  #fence: Fence | undefined;
  #proven = false;
  #saving: { term: number; raises: boolean } | undefined;
  /** Silence counts from here: the start, a stall, or a sign of a peer that cannot be believed. */
  #listensFromMs: number;
  #rivalSinceMs: number | undefined;
  #offer: { cause: HandOverCause; sinceMs: number; draining: boolean } | undefined;
  #released: Release | undefined;
  #ask: { number: number; untilMs: number } | undefined;
  #asks = 0;
  #lastAskSeen = "";
  #leaving = false;

  constructor(setup: RolesSetup, nowMs: number) {
    this.#setup = setup;
    this.term = setup.term;
    this.link = new PeerLink(setup);
    this.witness = setup.witness && new Witness({ ...setup.witness, parity: setup.first ? 0 : 1 });
    this.#nowMs = this.#listensFromMs = nowMs;
  }

  get heard(): boolean {
    return this.#nowMs - this.link.heardMs < this.#setup.takeoverMs;
  }

  /** No write may start after this. */
  get rightUntilMs(): number {
    if (!this.#fence || this.#offer?.draining || this.#rivalSinceMs !== undefined) return -Infinity;
    return Math.max(this.#fence.agreedUntilMs, this.witness?.leaseUntilMs ?? this.#fence.aloneUntilMs);
  }

  /** The next frame to send. */
  beat(nowMs: number): Beat {
    const { reach, shape } = this.#host;
    const releasing = this.#offer ? true : undefined;
    return {
      node: this.#setup.node,
      ...this.link.next(nowMs),
      ...this.#standing(),
      ask: this.#ask?.number,
      releasing,
      reach,
      shape,
    };
  }

  handle(event: RolesEvent, nowMs: number): RolesEffect[] {
    if (nowMs - this.#nowMs > this.#setup.takeoverMs / 2) this.#stalled(nowMs);
    this.#nowMs = nowMs;
    this.#effects = [];
    if (event.kind === "tick") this.#tick(event.host);
    else if (event.kind === "frame") this.#frame(event.beat, event.path);
    else if (event.kind === "misconfigured") this.#keepListening();
    else if (event.kind === "switchover") this.#switchover(event.cause);
    else if (event.kind === "drained" && this.#offer) this.#release(this.#offer.cause, event.idle);
    else if (event.kind === "term_saved") this.#termSaved(event.term);
    else if (event.kind === "witness_read") this.#witnessRead(event.value);
    else if (event.kind === "witness_written") this.witness?.written(event.confirmed, nowMs);
    return this.#effects;
  }

  #standing(): Standing {
    const healthy = this.#host.healthy && !this.#leaving;
    return { role: this.role, term: this.term, proven: this.#proven, healthy, released: this.#released };
  }

  /** Whether every path has been silent for long enough, while this node was listening. */
  get #silent(): boolean {
    const { takeoverMs } = this.#setup;
    const listenMs = this.role === "starting" ? Math.max(LISTEN_MS, 2 * takeoverMs) : takeoverMs;
    return !this.heard && this.#nowMs - this.#listensFromMs >= listenMs;
  }

  /** The peer, if it could take over now. */
  get #heir(): Beat | undefined {
    const { peer } = this.link;
    const fresh = this.#nowMs - this.link.sentMs(peer?.echo) < this.#setup.takeoverMs;
    return fresh && peer?.role === "standby" && peer.healthy ? peer : undefined;
  }

  /** Frames may be waiting unread, so the node listens for another `takeover`. */
  #stalled(nowMs: number): void {
    const extraMs = this.role === "starting" ? Math.max(LISTEN_MS - this.#setup.takeoverMs, this.#setup.takeoverMs) : 0;
    this.#listensFromMs = Math.max(this.#listensFromMs, nowMs - extraMs);
    this.#fence?.tick({ nowMs, silent: false, contact: this.#host.contact });
  }

  #keepListening(): void {
    if (this.role === "starting") this.#listensFromMs = this.#nowMs;
  }

  #tick(host: Host): void {
    this.#host = host;
    const nowMs = this.#nowMs;
    if (this.witness?.due(nowMs)) this.#effects.push({ kind: "read_witness" });
    if (this.#ask && nowMs > this.#ask.untilMs) this.#unswitched();
    if (this.#fence) return this.#tickActive(this.#fence);
    const entitled = !this.witness || this.witness.leaseUntilMs > nowMs || this.witness.lost(nowMs);
    if (this.#silent && entitled && this.#standing().healthy) {
      this.#become("active", this.role === "starting" ? "alone" : "silence");
    }
  }

  #tickActive(fence: Fence): void {
    const [nowMs, { healthy, reach, shape, contact, holdMs }, heir] = [this.#nowMs, this.#host, this.#heir];
    fence.tick({ nowMs, silent: this.#silent, contact });
    if (!this.heard) this.#rivalSinceMs = undefined;
    if (!this.#proven && fence.answered && this.rightUntilMs > nowMs) this.#saveTerm(this.term + 1, true);
    if (!healthy && heir) return this.#release("host", false);
    if (this.#offer && !this.#offer.draining && nowMs - this.#offer.sinceMs > ASK_MS + this.#setup.takeoverMs) {
      this.#unswitched();
    }
    const cause = this.#policy.judge(reach, { theirs: heir?.shape === shape ? heir.reach : undefined, nowMs, holdMs });
    if (cause) this.#offer ??= { cause, sinceMs: nowMs, draining: false };
  }

  #frame(beat: Beat, path: Path): void {
    const before = this.link.peer;
    const verdict = this.link.take(beat, { path, nowMs: this.#nowMs });
    // A run that has only just started is greeted. Any other cannot be live while the accepted one is.
    if (verdict === "replayed" || (verdict === "stranger" && this.heard && beat.role !== "starting")) {
      this.#effects.push({ kind: "replayed" });
    }
    if (verdict === "stranger") this.#keepListening();
    if (verdict !== "new") return;
    if (beat.run !== before?.run || beat.role !== before.role) this.#effects.push({ kind: "announce" });
    const sentMs = this.link.sentMs(beat.echo);
    if (this.#fence) this.#frameActive(beat, sentMs);
    else this.#frameInactive(beat, sentMs);
    if (beat.term > this.term && (!this.#fence || beat.role !== "active")) this.#saveTerm(beat.term, false);
  }

  #frameActive(beat: Beat, sentMs: number): void {
    const nowMs = this.#nowMs;
    this.#fence!.heard({ active: beat.role === "active", sentMs });
    this.#rivalSinceMs = beat.role === "active" ? this.#rivalSinceMs ?? nowMs : undefined;
    if (this.#rivalSinceMs !== undefined) {
      const unheard = nowMs - Math.max(this.#rivalSinceMs, sentMs, this.#listensFromMs) > this.#setup.takeoverMs;
      if (unheard || !outranks(this.#standing(), { theirs: beat, first: this.#setup.first })) {
        this.#become("standby", "yielded");
      }
      return;
    }
    if (!this.#heir) return;
    const ask = `${beat.run} ${beat.ask}`;
    if (beat.ask !== undefined && ask !== this.#lastAskSeen) {
      this.#lastAskSeen = ask;
      this.#switchover("operator");
    }
    // The echo of a frame that carried the offer is the acknowledgement.
    if (!this.#offer || this.#offer.draining || sentMs <= this.#offer.sinceMs) return;
    this.#offer.draining = true;
    this.#effects.push({ kind: "drain" });
  }

  #frameInactive(beat: Beat, sentMs: number): void {
    this.witness?.drop();
    if (beat.role === "active") {
      if (this.#ask && beat.releasing) this.#ask.untilMs = this.#nowMs + ASK_MS;
      // An old frame, from before this node's release, says nothing of who has the role now.
      if (sentMs >= this.#listensFromMs) this.#released = undefined;
      if (this.role === "starting") this.#become("standby", "joined");
      return;
    }
    const fresh = this.#nowMs - sentMs < this.#setup.takeoverMs;
    if (!fresh || this.#leaving || !outranks(this.#standing(), { theirs: beat, first: this.#setup.first })) return;
    if (beat.released) this.#policy.moved(beat.released, { nowMs: this.#nowMs, taking: true });
    this.#become("active", beat.released?.cause ?? "elected");
    this.handedIdle = beat.released?.idle === true;
  }

  #switchover(cause: "operator" | "stopping"): void {
    this.#leaving ||= cause === "stopping";
    if (this.#fence) this.#offer ??= { cause, sinceMs: this.#nowMs, draining: false };
    else if (!this.#leaving) {
      this.#ask ??= { number: ++this.#asks, untilMs: this.#nowMs + ASK_MS + 2 * this.#setup.takeoverMs };
    }
  }

  #unswitched(): void {
    this.#offer = this.#ask = undefined;
    this.#effects.push({ kind: "unswitched" });
  }

  #release(cause: HandOverCause, idle: boolean): void {
    this.#become("standby", cause);
    this.#released = { cause, idle, reached: countReached(this.#host.reach) };
    this.#policy.moved(this.#released, { nowMs: this.#nowMs, taking: false });
  }

  #witnessRead(value: number | undefined): void {
    const nowMs = this.#nowMs;
    const agreed = (this.#fence?.agreedUntilMs ?? -Infinity) > nowMs;
    const { rival, write } = this.witness!.read(value, {
      nowMs,
      agreed,
      claiming: this.#silent && this.#standing().healthy,
    });
    if (write) this.#effects.push({ kind: "write_witness", ...write });
    else if (rival && this.#fence?.unbacked(nowMs)) this.#become("standby", "witness");
  }

  /** A term is used only once it is on disk, or the disk has failed to take it. */
  #saveTerm(term: number, raises: boolean): void {
    if (term <= (this.#saving?.term ?? 0)) return;
    this.#saving = { term, raises };
    this.#effects.push({ kind: "save_term", term });
  }

  #termSaved(term: number): void {
    if (term !== this.#saving?.term) return;
    this.term = term;
    this.#proven = this.#saving.raises && this.#fence !== undefined;
  }

  #become(role: PairRole, cause: RoleCause): void {
    const [nowMs, { takeoverMs }] = [this.#nowMs, this.#setup];
    this.role = role;
    this.cause = cause;
    this.#fence = role === "active" ? new Fence({ takeoverMs, nowMs, contact: this.#host.contact }) : undefined;
    if (role !== "active") {
      this.witness?.drop();
      this.#listensFromMs = nowMs;
    }
    this.#proven = this.handedIdle = false;
    this.#offer =
      this.#ask =
      this.#released =
      this.#rivalSinceMs =
        undefined;
    this.#effects.push({ kind: "role" });
  }
}
