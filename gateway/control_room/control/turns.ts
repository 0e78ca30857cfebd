interface Writer {
  readonly target: { name: string };
  write(): Promise<void>;
}

/** Lets the links to one device write one at a time, so that an operator's write never stands behind a crowd of them. */
export class Turns {
  /** By device, while any is writing there. */
  readonly #waiting = new Map<string, { urgent: Set<Writer>; routine: Set<Writer>; ended: Promise<void> }>();

  /** Never calls `write` before it returns. Urgent writes go first, but for every fourth. */
  ask(writer: Writer, { isUrgent }: { isUrgent: boolean }): void {
    const device = writer.target.name.split(".")[0]!;
    const { urgent, routine } = this.#waiting.getOrInsertComputed(device, () => (
      { urgent: new Set(), routine: new Set(), ended: Promise.resolve().then(() => this.#serve(device)) }
    ));
    (isUrgent ? urgent : routine).add(writer);
  }

  /** Resolves once the writes that are under way have ended, if no more are asked for. */
  async ended(): Promise<void> {
    await Promise.all(this.#waiting.values().map(({ ended }) => ended));
  }

  async #serve(device: string): Promise<void> {
    const { urgent, routine } = this.#waiting.get(device)!;
    for (let turn = 1; urgent.size + routine.size > 0; turn++) {
      const [writer] = routine.size === 0 || (urgent.size > 0 && turn % 4 !== 0) ? urgent : routine;
      urgent.delete(writer!);
      routine.delete(writer!);
      await writer!.write();
    }
    this.#waiting.delete(device);
  }
}
