import type { Cancel } from "../../drivers/driver.ts";
import type { GatewayApi } from "../../gateway/api.ts";
import { slices } from "../../gateway/base/turns.ts";
import type { Reading } from "../../gateway/core/tags/tag.ts";
import { worded } from "../../messages/worded.ts";
import { ChangeMarks } from "./change_marks.ts";
import { type EventSource, HEARTBEAT_MS } from "./event_streams.ts";
import { say } from "./messages.ts";
import { jsonArray } from "./streamed.ts";

/** Which tags a client follows: those named, those of a device, or all. */
interface Choice {
  names?: readonly string[];
  device?: string;
}

/** One client's changes. It keeps how far it has got and no values, so a stalled client costs nothing. */
export class TagChanges implements EventSource {
  readonly #gateway: Pick<GatewayApi, "tags" | "tagIds" | "site" | "clock">;
  readonly #choice: Choice;
  readonly #marks: ChangeMarks;
  readonly #cancels: Cancel[];
  /** The last commit that it has given. */
  #since = 0;
  readonly #removed = new Map<string, Reading>();
  /** Nothing stands for all. */
  #followed: Set<number> | undefined;
  #revision: number | undefined;
  #confirmedMs = -Infinity;

  constructor(gateway: Pick<GatewayApi, "tags" | "tagIds" | "site" | "clock">, choice: Choice) {
    this.#gateway = gateway;
    this.#choice = choice;
    const follows = (id: number): boolean => this.#followed?.has(id) ?? true;
    this.#marks = ChangeMarks.hold(gateway.tags);
    this.#since = this.#marks.latest;
    this.#cancels = [
      () => this.#marks.release(),
      gateway.tags.onRemove((id) => {
        if (!follows(id)) return;
        const { name } = gateway.tags.info(id)!;
        const time = new Date(gateway.clock.utc()).toISOString();
        const reason = worded("reason", say.tagRemoved);
        this.#removed.set(name, { name, value: null, quality: "bad", ...reason, time, changed: time });
      }),
    ];
  }

  hasNews(): boolean {
    const marks = this.#marks;
    if (this.#removed.size > 0) return true;
    if (this.#since === marks.latest) return false;
    if (this.#followed?.values().some((id) => marks.hasChanged(id, this.#since)) ?? true) return true;
    this.#since = marks.latest;
    return false;
  }

  async *take(): AsyncGenerator<string> {
    const { tags, clock } = this.#gateway;
    const { revision } = this.#gateway.site();
    // At first, and after a new site file, the same names may have other numbers: start again with all of them.
    const ids = revision === this.#revision ? this.#changed() : this.#choose();
    const items = ([...this.#removed.values()] as (Reading | number)[]).concat(ids);
    this.#revision = revision;
    this.#since = this.#marks.latest;
    this.#removed.clear();
    const head = { time: new Date(clock.utc()).toISOString(), revision, confirmed: this.#confirmed() };
    yield `${JSON.stringify(head).slice(0, -1)},"tags":`;
    yield* jsonArray(slices(items), (item) => typeof item === "number" ? tags.info(item) && tags.reading(item) : item);
    yield "}";
  }

  close(): void {
    for (const cancel of this.#cancels.splice(0)) cancel();
  }

  #changed(): number[] {
    const [marks, since] = [this.#marks, this.#since];
    return this.#followed?.values().filter((id) => marks.hasChanged(id, since)).toArray() ?? marks.changedSince(since);
  }

  #choose(): readonly number[] {
    const { names, device } = this.#choice;
    const ids = names?.flatMap((name) => this.#gateway.tags.find(name) ?? []) ?? this.#gateway.tagIds(device) ?? [];
    this.#followed = names || device ? new Set(ids) : undefined;
    return ids;
  }

  /** An unchanged value is no change, yet a page shows its age. */
  #confirmed(): Record<string, string> | undefined {
    if (!this.#choice.names?.length || performance.now() - this.#confirmedMs < HEARTBEAT_MS / 2) return undefined;
    this.#confirmedMs = performance.now();
    const { tags } = this.#gateway;
    const readings = [...this.#followed!].filter((id) => tags.info(id)).map((id) => tags.reading(id));
    return Object.fromEntries(readings.map(({ name, time }) => [name, time]));
  }
}
