import { DiskStallError, STALL_MS } from "../../data/disk_health.ts";
import { say } from "./messages.ts";
import { WorkQueue } from "./work_queue.ts";

/**
 * One part's asynchronous file calls, made one at a time and each with a deadline. A call that hangs cannot be taken
 * back, and holds a thread that others need. So until it has ended, every further call is refused at once.
 */
export class DiskCalls {
  readonly #queue = new WorkQueue();
  readonly #limitMs: number;
  #overdue: DiskStallError | undefined;

  constructor(limitMs: number = STALL_MS) {
    this.#limitMs = limitMs;
  }

  /** Gives what `call` gives for the path, or rejects with a {@link DiskStallError}. */
  make<T>(path: string, call: (path: string) => Promise<T>): Promise<T> {
    return this.#queue.run(() =>
      new Promise((resolve, reject) => {
        if (this.#overdue) throw this.#overdue;
        const timer = setTimeout(() => {
          reject(this.#overdue = new DiskStallError(say.diskSilent({ path, seconds: this.#limitMs / 1000 })));
        }, this.#limitMs);
        Promise.try(call, path).finally(() => {
          clearTimeout(timer);
          this.#overdue = undefined;
        }).then(resolve, reject);
      })
    );
  }
}

/** For a `catch` that passes over a file which cannot be had, but not over a disk that does not answer. */
export function unlessStalled(error: unknown): undefined {
  if (error instanceof DiskStallError) throw error;
}
