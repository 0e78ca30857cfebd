/** Runs pieces of work one after another. One that fails does not hold up the next. */
export class WorkQueue {
  #last: Promise<unknown> = Promise.resolve();

  /** Starts `work` once all earlier work has ended, and gives its result. */
  run<T>(work: () => Promise<T>): Promise<T> {
    const done = this.#last.then(work);
    this.#last = done.catch(() => {});
    return done;
  }

  /** Resolves once all the work that has been given so far has ended. */
  async ended(): Promise<void> {
    await this.#last;
  }
}
