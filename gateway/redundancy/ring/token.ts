import type { TokenCounters } from "./api.ts";
import type { TokenMessage } from "./frames.ts";
import type { Timing } from "./timing.ts";

type Phase =
  /** Having `yielded` to a higher claim, it answers no lower one: else 32 stations' claims would breed. */
  | { name: "idle"; yielded?: true }
  | { name: "claiming" | "holding" | "asking" }
  | { name: "passed"; to: number; again: boolean }
  | { name: "soliciting"; nearest?: number };

interface TokenOptions {
  self: number;
  size: number;
  timing: Timing;
  /** Whether this station and that one hear each other. */
  reaches(station: number, nowMs: number): boolean;
}

/**
 * The ring maintenance of IEEE 802.4, as a state machine with no clock or socket: `hear` and `expire` give what to
 * send, and `expire` is due at `dueMs`. Passes are numbered, so of two tokens all stations drop the same one.
 */
export class Token {
  readonly counters: TokenCounters = { held: 0, repeated: 0, whoFollows: 0, solicited: 0, claimed: 0, dropped: 0 };
  dueMs = 0;
  /** When the token last came here, and the time before. */
  heldMs: [last: number, before: number] = [-Infinity, -Infinity];
  readonly #options: TokenOptions;
  /** Those that did not use the token, and have sent nothing since. */
  readonly #skipped = new Set<number>();
  #phase: Phase = { name: "idle" };
  #pass = { turn: 0, from: -1 };
  #highestTurn = 0;
  #predecessor: number | undefined;

  constructor(options: TokenOptions, nowMs: number) {
    this.#options = options;
    this.#rest(nowMs);
  }

  /** For the frames that this station sends. */
  get turn(): number {
    return this.#pass.turn;
  }

  get holding(): boolean {
    return this.#phase.name === "holding";
  }

  /** Any frame lets its sender back in. */
  notice({ from, turn }: { from: number; turn: number }): void {
    this.#skipped.delete(from);
    this.#highestTurn = Math.max(this.#highestTurn, turn);
  }

  hear(message: TokenMessage, sent: { from: number; turn: number; nowMs: number }): TokenMessage | undefined {
    const { from, nowMs } = sent;
    const { self } = this.#options;
    const phase = this.#phase;
    switch (message.kind) {
      case "token":
        return void this.#hearPass(message.to, sent);
      case "claim":
        if (phase.name !== "idle" && phase.name !== "claiming") return;
        if (from > self) return void this.#rest(nowMs, { yielded: true });
        return phase.name === "idle" && !phase.yielded ? this.#claim(nowMs) : undefined;
      case "set_successor":
        if (message.to !== self) return;
        if (phase.name === "asking") return this.#passTo(from, nowMs);
        if (phase.name === "soliciting") phase.nearest = this.#after((next) => next === from || next === phase.nearest);
        return;
      case "who_follows":
      case "solicit":
        if (phase.name === "idle" || phase.name === "claiming") this.#rest(nowMs);
        if (message.kind === "who_follows" && message.station !== this.#predecessor) return;
        return { kind: "set_successor", to: from };
    }
  }

  expire(nowMs: number): TokenMessage | undefined {
    const { timing: { replyMs, holdMs } } = this.#options;
    const phase = this.#phase;
    switch (phase.name) {
      case "idle":
        return this.#claim(nowMs);
      case "claiming":
        this.counters.claimed++;
        return this.#passTo(this.#successor(nowMs), nowMs);
      case "holding":
        return this.#passTo(this.#successor(nowMs), nowMs);
      case "passed":
        if (phase.again) {
          this.#skipped.add(phase.to);
          this.counters.whoFollows++;
          this.#enter({ name: "asking" }, nowMs + replyMs);
          return { kind: "who_follows", station: phase.to };
        }
        this.counters.repeated++;
        this.#enter({ ...phase, again: true }, nowMs + holdMs + replyMs);
        return { kind: "token", to: phase.to };
      case "asking":
        this.counters.solicited++;
        this.#enter({ name: "soliciting" }, nowMs + replyMs);
        return { kind: "solicit" };
      case "soliciting":
        for (let next; (next = this.#successor(nowMs)) !== undefined && next !== phase.nearest;) {
          this.#skipped.add(next);
        }
        return this.#passTo(phase.nearest, nowMs);
    }
  }

  #hearPass(to: number, { from, turn, nowMs }: { from: number; turn: number; nowMs: number }): void {
    const { self, timing } = this.#options;
    const order = turn - this.#pass.turn || from - this.#pass.from;
    if (order < 0 && to === self) this.counters.dropped++;
    if (order === 0 && this.#phase.name === "idle") this.#rest(nowMs);
    if (order <= 0) return;
    if (this.holding) this.counters.dropped++;
    this.#pass = { turn, from };
    if (to !== self) return this.#rest(nowMs);
    this.#predecessor = from;
    this.counters.held++;
    this.heldMs = [nowMs, this.heldMs[0]];
    this.#enter({ name: "holding" }, nowMs + timing.holdMs);
  }

  /** A station that is deaf takes every moment for silence, and its claims would stop the others' token. */
  #claim(nowMs: number): TokenMessage | undefined {
    this.#skipped.clear();
    if (this.#successor(nowMs) === undefined) return void this.#rest(nowMs);
    this.#enter({ name: "claiming" }, nowMs + this.#options.timing.replyMs);
    return { kind: "claim" };
  }

  #passTo(to: number | undefined, nowMs: number): TokenMessage | undefined {
    const { self, timing } = this.#options;
    if (to === undefined) return void this.#rest(nowMs);
    this.#pass = { turn: ++this.#highestTurn, from: self };
    this.#enter({ name: "passed", to, again: false }, nowMs + timing.holdMs + timing.replyMs);
    return { kind: "token", to };
  }

  #successor(nowMs: number): number | undefined {
    return this.#after((next) => !this.#skipped.has(next) && this.#options.reaches(next, nowMs));
  }

  /** The first station after this one that fits. */
  #after(fits: (station: number) => boolean): number | undefined {
    const { self, size } = this.#options;
    return Array.from({ length: size - 1 }, (_, step) => (self + step + 1) % size).find(fits);
  }

  /** A holder is never quiet for longer than the hold time and one reply timeout. */
  #rest(nowMs: number, how?: { yielded: true }): void {
    const { holdMs, replyMs } = this.#options.timing;
    this.#enter({ name: "idle", ...how }, nowMs + holdMs + 2 * replyMs);
  }

  #enter(phase: Phase, dueMs: number): void {
    this.#phase = phase;
    this.dueMs = dueMs;
  }
}
