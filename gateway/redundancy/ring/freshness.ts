import type { Side } from "../../core/devices/config.ts";
import type { Echo, Frame } from "./frames.ts";

/** For each machine: runs that are echoed without being believed, and past runs that are remembered. */
const RUNS_KEPT = 4;
const SENT_KEPT = 256;
/** Keeps a frame within one Ethernet packet. Those left over go in the next. */
const MAX_ECHOES = 32;

type Counts = Record<Side, number>;

interface Sender {
  run?: string;
  counts: Counts;
  retired: string[];
  strangers: Map<string, Counts>;
}

/**
 * Which authentic frames to believe. A machine's run is believed once it echoes a recent frame of ours, which no
 * recording can do; from then on its counts must rise on each medium.
 */
export class Freshness {
  readonly #run: string;
  readonly #freshMs: number;
  readonly #sentMs = new Map<number, number>();
  readonly #senders = new Map<object, Sender>();
  readonly #owed = new Map<string, Echo>();
  #count = 0;

  constructor({ run, freshMs }: { run: string; freshMs: number }) {
    this.#run = run;
    this.#freshMs = freshMs;
  }

  /** Of the last frame sent. */
  get count(): number {
    return this.#count;
  }

  /** Whether some machine waits for an echo. */
  get owes(): boolean {
    return this.#owed.size > 0;
  }

  /** The numbering of the next frame to send. */
  next(nowMs: number): Pick<Frame, "run" | "count" | "echoes"> {
    this.#sentMs.set(++this.#count, nowMs);
    this.#sentMs.delete(this.#count - SENT_KEPT);
    const echoes = this.#owed.values().take(MAX_ECHOES).toArray();
    for (const [run] of echoes) this.#owed.delete(run);
    return { run: this.#run, count: this.#count, echoes };
  }

  /** `machine` is the same object for each frame from one machine. A `stranger` has yet to show that it is live. */
  take(frame: Frame, { machine, nowMs }: { machine: object; nowMs: number }): "fresh" | "stranger" | "replayed" {
    const { run, count, medium } = frame;
    const sender: Sender = this.#senders.get(machine) ?? { counts: { a: 0, b: 0 }, retired: [], strangers: new Map() };
    this.#senders.set(machine, sender);
    const counts = run === sender.run ? sender.counts : sender.strangers.get(run) ?? { a: 0, b: 0 };
    if (sender.retired.includes(run) || count <= counts[medium]) return "replayed";
    counts[medium] = count;
    const echo = frame.echoes.find(([run]) => run === this.#run);
    if (run !== sender.run) {
      if (!echo || nowMs - (this.#sentMs.get(echo[1]) ?? -Infinity) > this.#freshMs) {
        this.#greet(sender, { run, counts });
        return "stranger";
      }
      if (sender.run) sender.retired = [sender.run, ...sender.retired].slice(0, RUNS_KEPT);
      sender.strangers.delete(run);
      Object.assign(sender, { run, counts });
    }
    if (echo?.[2]) this.#owed.set(run, [run, count, 0]);
    return "fresh";
  }

  #greet({ strangers }: Sender, { run, counts }: { run: string; counts: Counts }): void {
    strangers.delete(run);
    strangers.set(run, counts);
    this.#owed.set(run, [run, Math.max(counts.a, counts.b), 1]);
    if (strangers.size <= RUNS_KEPT) return;
    const oldest = strangers.keys().next().value!;
    strangers.delete(oldest);
    this.#owed.delete(oldest);
  }
}
