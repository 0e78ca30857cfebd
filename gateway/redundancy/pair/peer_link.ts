import type { Path } from "./api.ts";
import type { Beat, Echo } from "./frames.ts";

/** Runs that are echoed without being believed. More than one means replays. */
const MAX_STRANGERS = 8;
/** Own frames whose time of sending is remembered; far more than fit in any `takeover`. */
const SENT_KEPT = 4096;

/** `new` says more than was known. `stranger` is authentic and rising, but has not shown that it is live. */
type Verdict = "new" | "known" | "stranger" | "replayed";

/** Which of the peer's frames to believe, and what they prove about when the peer last heard this node. */
export class PeerLink {
  /** The newest frame that was accepted. */
  peer: Beat | undefined;
  heardMs = -Infinity;
  readonly pathHeardMs: Partial<Record<Path, number>> = {};
  readonly #run: string;
  readonly #takeoverMs: number;
  readonly #sentMs = new Map<number, number>();
  readonly #strangers = new Map<string, { counts: Partial<Record<Path, number>>; count: number; heardMs: number }>();
  #count = 0;
  #pathCounts: Partial<Record<Path, number>> = {};
  #retiredRun: string | undefined;

  constructor({ run, takeoverMs }: { run: string; takeoverMs: number }) {
    this.#run = run;
    this.#takeoverMs = takeoverMs;
  }

  /** The numbering of the next frame to send. */
  next(nowMs: number): Pick<Beat, "run" | "count" | "echo" | "greets"> {
    this.#sentMs.set(++this.#count, nowMs);
    this.#sentMs.delete(this.#count - SENT_KEPT);
    const greets = [...this.#strangers].filter(([, { heardMs }]) => nowMs - heardMs < this.#takeoverMs).map((
      [run, { count }],
    ): Echo => [run, count]);
    const echo: Echo | undefined = this.peer && [this.peer.run, this.peer.count];
    return { run: this.#run, count: this.#count, echo, greets: greets.length > 0 ? greets : undefined };
  }

  /** When this node sent the frame that an echo names. */
  sentMs(echo: Echo | undefined): number {
    return echo?.[0] === this.#run ? this.#sentMs.get(echo[1]) ?? -Infinity : -Infinity;
  }

  take(beat: Beat, { path, nowMs }: { path: Path; nowMs: number }): Verdict {
    if (beat.run === this.#retiredRun) return "replayed";
    if (beat.run !== this.peer?.run) {
      const live = [beat.echo, ...beat.greets ?? []].some((echo) => nowMs - this.sentMs(echo) < this.#takeoverMs);
      if (!live) return this.#greet(beat, { path, nowMs });
      this.#strangers.delete(beat.run);
      this.#retiredRun = this.peer?.run;
      this.#pathCounts = {};
      this.peer = undefined;
    }
    if (beat.count <= (this.#pathCounts[path] ?? 0)) return "replayed";
    this.#pathCounts[path] = beat.count;
    this.pathHeardMs[path] = nowMs;
    if (beat.count <= (this.peer?.count ?? 0)) return "known";
    this.peer = beat;
    this.heardMs = nowMs;
    return "new";
  }

  #greet({ run, count }: Beat, { path, nowMs }: { path: Path; nowMs: number }): Verdict {
    const stranger = this.#strangers.get(run) ?? { counts: {}, count, heardMs: nowMs };
    if (count <= (stranger.counts[path] ?? 0)) return "replayed";
    this.#strangers.delete(run);
    this.#strangers.set(run, {
      counts: { ...stranger.counts, [path]: count },
      count: Math.max(count, stranger.count),
      heardMs: nowMs,
    });
    if (this.#strangers.size > MAX_STRANGERS) this.#strangers.delete(this.#strangers.keys().next().value!);
    return "stranger";
  }
}
