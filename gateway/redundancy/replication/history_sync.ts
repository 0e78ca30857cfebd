import type { HistoryReplica, InSync, Stretch } from "../../../data/replica.ts";
import type { History, Journal, Retention } from "../../../data/store.ts";
import type { Cancel } from "../../../drivers/driver.ts";
import { MessageError, messageOf } from "../../../messages/error.ts";
import type { Message } from "../../../messages/message.ts";
import { messageIn, worded } from "../../../messages/worded.ts";
import { type Clock, every, sleep } from "../../base/clock.ts";
import { until, withStretch } from "../../base/stretches.ts";
import { RESTORE_KIND } from "../../core/journal.ts";
import { planFetch, type Wanted } from "./history_plan.ts";
import { say } from "./messages.ts";
import type { Messages, Talk } from "./wire.ts";

const TICK_MS = 250;
/** A stretch in step is trusted only this far from its ends, beyond the difference of the clocks. */
const MARGIN_MS = 1000;
/** After a step back, a stretch in step waits at most this long for the clock to get to where it had been. */
const REPEAT_MS = 60_000;
const SAVE_MS = 10_000;
/** A power cut may have taken this much of the history that was noted as in sync. */
const UNSYNCED_MS = 60_000;
const RETRY_MS = 10_000;
const RESTORES_MS = 1000;
const MAX_RESTORES = 100;
/** Fetching stops a little above `min_free`, or it would only make the purge run. */
const ROOM = 1.1;

interface HistorySyncOptions {
  clock: Clock;
  history: Pick<History, "flush" | "status">;
  journal: Pick<Journal, "entries">;
  replica: HistoryReplica;
  retention(): Retention | undefined;
  /** Stays the same for as long as both nodes record one stream of values. Nothing while they do not. */
  stream(): string | undefined;
  /** Changes when the other node restarts. */
  peerRun(): string | undefined;
}

type Answer = Messages["history"] & { bytes: Uint8Array };

/**
 * Notes when both nodes were recording the same stream, and merges in the other's history of all other times: the
 * newest first, a page at a time, resting as long as it works.
 */
export class HistorySync {
  hoursToFetch = 0;
  problem: Message | undefined;
  readonly #talk: Talk;
  readonly #options: HistorySyncOptions;
  #inSync: Stretch[] = [];
  /** The restores that `#inSync` allows for. It is replaced at a new one, which voids a fetch that is under way. */
  #restores: string[] = [];
  #restoresDueMs = 0;
  /** The present stretch in step. `offsetMs` is UTC less the monotonic clock. */
  #step: { name: string; fromMs: number; offsetMs: number; fetchAtMs: number } | undefined;
  /** The latest time of day so far. Times before it may have had samples that this node missed. */
  #livedMs = 0;
  #isFetching = false;
  /** How far each unfinished stretch has come, so that a link that keeps breaking does not undo it. */
  readonly #begun = new Map<string, number>();
  #request: { id: number; answer: PromiseWithResolvers<Answer> } | undefined;
  #requests = 0;
  #savedMs = 0;
  #stop: Cancel | undefined;
  #closed = false;

  constructor(talk: Talk, options: HistorySyncOptions) {
    const { replica } = this.#options = options;
    this.#talk = talk;
    // Numbers are not used twice in a run, and an answer to another run is not sent.
    let connections = 0;
    const serve = async (id: number, work: () => Promise<Partial<Answer>>): Promise<void> => {
      const connection = connections;
      const { bytes, ...fields }: Partial<Answer> = await work().catch((error) => worded("error", messageOf(error)));
      if (connection === connections) talk.send("history", { ...fields, id }, bytes);
    };
    talk.on("list_history", ({ id }) =>
      void serve(id, async () => {
        await options.history.flush();
        return { files: await replica.files() };
      }));
    talk.on("read_history", (request) => void serve(request.id, () => replica.readPage(request)));
    talk.on(
      "history",
      (fields, bytes) => fields.id === this.#request?.id && this.#request.answer.resolve({ ...fields, bytes }),
    );
    talk.onChange(() => {
      connections++;
      this.#break();
    });
  }

  async start(): Promise<void> {
    const { clock, replica } = this.#options;
    const { stretches: saved = [], restores = [] } = await replica.inSync().catch((): Partial<InSync> => ({}));
    if (this.#closed) return;
    this.#inSync = until(saved, (saved.at(-1)?.[1] ?? 0) - UNSYNCED_MS);
    this.#restores = restores;
    this.#stop = every(clock, TICK_MS, () => this.#tick());
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.#break();
    this.#stop?.();
    if (this.#stop) await this.#save();
  }

  #break(): void {
    this.#step = undefined;
    this.#request?.answer.reject(new MessageError(say.linkLost));
  }

  /** The journal brings word of a restore on the other node, however long the link was down. */
  async #lookForRestores(): Promise<void> {
    const { clock, journal } = this.#options;
    this.#restoresDueMs = Infinity;
    const entries = await journal.entries({ kinds: [RESTORE_KIND], limit: MAX_RESTORES }).catch(() => []);
    this.#restoresDueMs = clock.now() + RESTORES_MS;
    const restores = entries.map(({ run, sequence }) => `${run}-${sequence}`);
    if (restores.every((restore) => this.#restores.includes(restore))) return;
    [this.#inSync, this.#restores] = [[], restores];
    this.#begun.clear();
    this.#break();
  }

  #tick(): void {
    const { clock, history, retention, stream } = this.#options;
    const [nowMs, utcMs] = [clock.now(), clock.utc()];
    if (nowMs >= this.#restoresDueMs) void this.#lookForRestores();
    const { dropped, problem } = history.status();
    const streamName = retention() && !problem ? stream() : undefined;
    const name = streamName && `${streamName} ${dropped}`;
    const marginMs = MARGIN_MS + this.#talk.skewMs;
    const offsetMs = utcMs - nowMs;
    this.#livedMs = Math.min(Math.max(this.#livedMs, utcMs), utcMs + REPEAT_MS);
    if (!name || name !== this.#step?.name || Math.abs(offsetMs - this.#step.offsetMs) > TICK_MS) {
      this.#step = name ? { name, fromMs: Math.ceil(this.#livedMs + marginMs), offsetMs, fetchAtMs: 0 } : undefined;
      // After a step back, times that were in sync are lived again.
      this.#inSync = until(this.#inSync, utcMs);
    }
    const step = this.#step;
    if (!step) return;
    step.offsetMs = offsetMs;
    const toMs = Math.floor(this.#talk.heardMs + offsetMs - marginMs);
    if (toMs <= step.fromMs) return;
    this.#inSync = withStretch(this.#inSync, [step.fromMs, toMs]);
    if (nowMs - this.#savedMs > SAVE_MS) void this.#save();
    if (this.#isFetching || nowMs < step.fetchAtMs) return;
    this.#isFetching = true;
    this.#fetch(step.fromMs).then(() => {
      [step.fetchAtMs, this.problem] = [Infinity, undefined];
    }, (error) => {
      step.fetchAtMs = clock.now() + RETRY_MS;
      if (step === this.#step) this.problem = say.historyUnfetched({ cause: messageOf(error) });
    }).finally(() => this.#isFetching = false);
  }

  async #fetch(beforeMs: number): Promise<void> {
    const { history, replica, retention } = this.#options;
    const restores = this.#restores;
    const check = (): void => {
      if (restores !== this.#restores) throw new MessageError(say.restoredMeanwhile);
    };
    await history.flush();
    const ours = await replica.files();
    const { files: theirs } = await this.#ask((id) => this.#talk.send("list_history", { id }));
    const { keepMs = 0, keepSummariesMs = 0 } = retention() ?? {};
    const work = planFetch(this.#inSync, { ours, theirs: theirs!, beforeMs, keepMs, keepSummariesMs });
    for (const [done, requests] of work.entries()) {
      this.hoursToFetch = work.length - done;
      for (const request of requests) await this.#fetchStretch(request, check);
    }
    check();
    this.hoursToFetch = 0;
    this.#begun.clear();
    this.#inSync = withStretch(this.#inSync, [0, Math.min(beforeMs, this.#options.clock.utc())]);
    await this.#save();
  }

  async #fetchStretch({ stretch, purged }: Wanted, check: () => void): Promise<void> {
    const { clock, history, replica, retention } = this.#options;
    const name = `${this.#options.peerRun()} ${stretch} ${purged}`;
    for (let fromTag: number | undefined = this.#begun.get(name) ?? 0; fromTag !== undefined;) {
      if (this.#closed || !retention()) throw new MessageError(say.historyOff);
      check();
      this.#begun.set(name, fromTag);
      if ((history.status().freeBytes ?? Infinity) < ROOM * (retention()?.minFreeBytes ?? 0)) {
        throw new MessageError(say.diskNearFull);
      }
      const startMs = clock.now();
      const request = { stretch, fromTag, purged, takesRows: true };
      const { bytes, nextTag }: Answer = await this.#ask((id) => this.#talk.send("read_history", { id, ...request }));
      const readMs = clock.now();
      await replica.takePage(bytes);
      fromTag = nextTag;
      // Each node has already rested while the other worked.
      const restMs = Math.abs(clock.now() - readMs - (readMs - startMs));
      await sleep(clock, Math.min(restMs, TICK_MS));
    }
    check();
    this.#begun.delete(name);
    this.#inSync = withStretch(this.#inSync, stretch);
  }

  async #ask(send: (id: number) => void): Promise<Answer> {
    if (!this.#talk.up) throw new MessageError(say.linkLost);
    const { id, answer } = this.#request = { id: ++this.#requests, answer: Promise.withResolvers<Answer>() };
    send(id);
    const result = await answer.promise;
    if (result.error) throw new MessageError(say.peerSays({ cause: messageIn(result, "error")! }));
    return result;
  }

  /** If this fails, more is compared after the next start. */
  async #save(): Promise<void> {
    const { clock, history, replica } = this.#options;
    const inSync = { stretches: this.#inSync, restores: this.#restores };
    this.#savedMs = clock.now();
    await history.flush().then(() => inSync.stretches.length > 0 ? replica.saveInSync(inSync) : undefined).catch(
      () => {},
    );
  }
}
