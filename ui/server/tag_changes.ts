import type { Cancel } from "../../drivers/driver.ts";
import type { GatewayApi } from "../../gateway/api.ts";
import type { Reading } from "../../gateway/core/tags/tag.ts";
import { worded } from "../../messages/worded.ts";
import { type EventSource, HEARTBEAT_MS } from "./event_streams.ts";
import { say } from "./messages.ts";
import { jsonArray, slices } from "./slices.ts";

/** Which tags a client follows: those named, those of a device, or all. */
interface Choice {
  names?: readonly string[];
  device?: string;
}

/** One client's changes. It keeps which tags changed and not their values, so a stalled client costs one entry a tag. */
export class TagChanges implements EventSource {
  readonly #gateway: Pick<GatewayApi, "tags" | "tagIds" | "site" | "clock">;
  readonly #choice: Choice;
  readonly #cancels: Cancel[];
  readonly #changed = new Set<number>();
  readonly #removed = new Map<string, Reading>();
  /** Nothing stands for all. */
  #followed: Set<number> | undefined;
  #revision: number | undefined;
  #confirmedMs = -Infinity;

  constructor(gateway: Pick<GatewayApi, "tags" | "tagIds" | "site" | "clock">, choice: Choice) {
    this.#gateway = gateway;
    this.#choice = choice;
    const follows = (id: number): boolean => this.#followed?.has(id) ?? true;
    this.#cancels = [
      gateway.tags.subscribe((ids) => {
        if (this.#followed?.size === 0) return;
        for (let i = 0; i < ids.length; i++) if (follows(ids[i]!)) this.#changed.add(ids[i]!);
      }),
      gateway.tags.onRemove((id) => {
        this.#changed.delete(id);
        if (!follows(id)) return;
        const { name } = gateway.tags.info(id)!;
        const time = new Date(gateway.clock.utc()).toISOString();
        const reason = worded("reason", say.tagRemoved);
        this.#removed.set(name, { name, value: null, quality: "bad", ...reason, time, changed: time });
      }),
    ];
  }

  hasNews(): boolean {
    return this.#changed.size + this.#removed.size > 0;
  }

  async *take(): AsyncGenerator<string> {
    const { tags, clock } = this.#gateway;
    const { revision } = this.#gateway.site();
    // At first, and after a new site file, the same names may have other numbers: start again with all of them.
    const ids = revision === this.#revision ? [...this.#changed] : this.#choose();
    const items = [...this.#removed.values(), ...ids];
    this.#revision = revision;
    this.#changed.clear();
    this.#removed.clear();
    const head = { time: new Date(clock.utc()).toISOString(), revision, confirmed: this.#confirmed() };
    yield `${JSON.stringify(head).slice(0, -1)},"tags":`;
    yield* jsonArray(slices(items), (item) => typeof item === "number" ? tags.info(item) && tags.reading(item) : item);
    yield "}";
  }

  close(): void {
    for (const cancel of this.#cancels) cancel();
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
