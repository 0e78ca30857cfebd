import { randomUUID } from "node:crypto";
import type { JournalReplica, Merged } from "../../../data/replica.ts";
import type { Cancel } from "../../../drivers/driver.ts";
import { messageOf } from "../../../messages/error.ts";
import type { Message } from "../../../messages/message.ts";
import type { Clock } from "../../base/clock.ts";
import { say } from "./messages.ts";
import type { Talk } from "./wire.ts";

const RETRY_MS = 2000;

interface JournalSyncOptions {
  clock: Clock;
  replica: JournalReplica;
  /** Called just before a page leaves. */
  sending(): void;
  merged(merged: Merged): Promise<void>;
}

/** A node's sending, from the other's word of what it holds until either starts over. */
interface Round {
  name: string;
  isBusy: boolean;
  /** Something may have been stored since the last page was made. */
  isDue: boolean;
  stored?(): void;
}

/** Keeps two journals in sync: each node sends what the other lacks, a page at a time, and waits until it is stored. */
export class JournalSync {
  problem: Message | undefined;
  readonly #talk: Talk;
  readonly #options: JournalSyncOptions;
  /** Each is told once the other node holds that many of this node's changes. */
  readonly #waiting = new Map<() => void, number>();
  #changes = 0;
  #held = -1;
  #sending: Round | undefined;
  /** The round whose pages are taken. */
  #taking: string | undefined;
  #cancelRetry: Cancel | undefined;

  constructor(talk: Talk, options: JournalSyncOptions) {
    this.#talk = talk;
    this.#options = options;
    talk.onChange(() => this.#startOver({ ask: false }));
    talk.on("holdings", ({ round, ask }, bytes) => {
      if (ask) void this.#tellHoldings({ ask: false });
      void this.#compare(round, bytes);
    });
    talk.on("page", ({ round }, bytes) => void this.#take(round, bytes));
    talk.on("stored", ({ round }) => round === this.#sending?.name && this.#sending.stored?.());
  }

  get inSync(): boolean {
    return this.#held === this.#changes;
  }

  /** How many of this node's changes the other is known to hold. */
  get held(): number {
    return this.#held;
  }

  /** Call it straight after asking the journal to store something. Gives the number of that change. */
  changed(): number {
    this.#changes++;
    if (this.#sending) void this.#send(this.#sending);
    return this.#changes;
  }

  /** Whether the other node comes to hold every change so far within the time. */
  confirmed(limitMs: number): Promise<boolean> {
    if (this.inSync) return Promise.resolve(true);
    return new Promise((resolve) => {
      const end = (held = true): void => {
        cancel();
        this.#waiting.delete(end);
        resolve(held);
      };
      const cancel = this.#options.clock.after(limitMs, () => end(false));
      this.#waiting.set(end, this.#changes);
    });
  }

  close(): void {
    this.#cancelRetry?.();
    this.#sending = this.#taking = this.#cancelRetry = undefined;
  }

  #startOver({ ask }: { ask: boolean }): void {
    this.close();
    this.#held = -1;
    if (this.#talk.up) void this.#tellHoldings({ ask });
  }

  async #tellHoldings({ ask }: { ask: boolean }): Promise<void> {
    const round = this.#taking = randomUUID();
    try {
      const holdings = await this.#options.replica.holdings();
      if (round === this.#taking) this.#talk.send("holdings", { round, ask }, holdings);
    } catch (error) {
      if (round === this.#taking) this.#failed(error);
    }
  }

  async #compare(name: string, holdings: Uint8Array): Promise<void> {
    const round: Round = this.#sending = { name, isBusy: true, isDue: true };
    this.#held = -1;
    try {
      await this.#options.replica.compare(holdings);
    } catch (error) {
      if (round === this.#sending) this.#failed(error);
      return;
    }
    round.isBusy = false;
    await this.#send(round);
  }

  async #send(round: Round): Promise<void> {
    round.isDue = true;
    if (round.isBusy) return;
    round.isBusy = true;
    try {
      while (round.isDue && round === this.#sending) {
        round.isDue = false;
        const changes = this.#changes;
        const { bytes, last } = await this.#options.replica.nextPage();
        if (round !== this.#sending) return;
        if (bytes) await this.#deliver(round, bytes);
        if (last) this.#confirm(changes);
        else round.isDue = true;
      }
      round.isBusy = false;
    } catch (error) {
      if (round === this.#sending) this.#failed(error);
    }
  }

  /** Never resolves if the round ends first. */
  #deliver(round: Round, bytes: Uint8Array): Promise<void> {
    return new Promise((resolve) => {
      round.stored = resolve;
      this.#options.sending();
      this.#talk.send("page", { round: round.name }, bytes);
    });
  }

  #confirm(changes: number): void {
    this.#held = changes;
    for (const [end, needed] of this.#waiting) if (needed <= changes) end();
  }

  async #take(round: string, bytes: Uint8Array): Promise<void> {
    if (round !== this.#taking) return;
    try {
      const merged = await this.#options.replica.takePage(bytes);
      this.problem = undefined;
      await this.#options.merged(merged);
      if (round === this.#taking) this.#talk.send("stored", { round });
    } catch (error) {
      if (round === this.#taking) this.#failed(error);
    }
  }

  #failed(error: unknown): void {
    this.problem = say.journalUnreplicated({ cause: messageOf(error) });
    this.#cancelRetry ??= this.#options.clock.after(RETRY_MS, () => {
      this.problem = undefined;
      this.#startOver({ ask: true });
    });
  }
}
