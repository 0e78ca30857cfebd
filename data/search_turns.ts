import { SearchesBusyError } from "./disk_health.ts";
import { say } from "./messages.ts";

/** A client's search is long once it has had this many turns. */
export const SHORT_TURNS = 10;
/** The most clients whose searches may be under way, and the most of them with a long one. */
export const MOST_CLIENTS = { all: 256, long: 32 };

/** Waits for the search's turn, and does one step in it. */
export type InTurn = <T>(step: () => Promise<T>) => Promise<T>;

type Lane = "own" | "short" | "long";

/**
 * Gives the search worker to one step at a time. The gateway's own searches, clients' short ones and clients' long
 * ones wait in three lanes that are served in rotation, so that no crowd in one lane holds up another.
 */
export class SearchTurns {
  /** The lane that was served longest ago comes first. */
  readonly #lanes = new Map<Lane, (() => void)[]>([["own", []], ["short", []], ["long", []]]);
  /** How many searches each client has under way. One request may make several. */
  readonly #clients = { all: new Map<AbortSignal, number>(), long: new Map<AbortSignal, number>() };
  #isTaken = false;

  /** A search with no signal is the gateway's own, and is never refused. */
  async run<T>(signal: AbortSignal | undefined, search: (inTurn: InTurn) => Promise<T>): Promise<T> {
    using counted = new DisposableStack();
    if (signal) counted.defer(this.#admit(signal, "all"));
    let turns = 0;
    return await search(async (step) => {
      signal?.throwIfAborted();
      if (signal && turns++ === SHORT_TURNS) counted.defer(this.#admit(signal, "long"));
      await this.#take(!signal ? "own" : turns > SHORT_TURNS ? "long" : "short");
      try {
        signal?.throwIfAborted();
        return await step();
      } finally {
        this.#pass();
      }
    });
  }

  #admit(signal: AbortSignal, among: keyof typeof MOST_CLIENTS): () => void {
    const [clients, most] = [this.#clients[among], MOST_CLIENTS[among]];
    if (!clients.has(signal) && clients.size >= most) throw new SearchesBusyError(say.searchesBusy({ most }));
    clients.set(signal, (clients.get(signal) ?? 0) + 1);
    return () => {
      const left = clients.get(signal)! - 1;
      if (left > 0) clients.set(signal, left);
      else clients.delete(signal);
    };
  }

  #take(lane: Lane): Promise<void> | undefined {
    if (this.#isTaken) return new Promise((resolve) => this.#lanes.get(lane)!.push(resolve));
    this.#isTaken = true;
  }

  #pass(): void {
    for (const [lane, waiting] of this.#lanes) {
      if (waiting.length === 0) continue;
      this.#lanes.delete(lane);
      this.#lanes.set(lane, waiting);
      return waiting.shift()!();
    }
    this.#isTaken = false;
  }
}
