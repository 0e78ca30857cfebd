import { GOOD } from "../../data/quality.ts";
import type { Clock } from "../base/clock.ts";
import type { Freezes } from "../base/freezes.ts";
import type { Sources } from "./sources.ts";
import { isNotRead, type TagTable } from "./tags/tag_table.ts";

/** For a tag that no device has. */
const OWN_GRACE_MS = 5000;

interface AwaitedOptions {
  clock: Clock;
  freezes: Pick<Freezes, "subscribe">;
  table: TagTable;
  sources: Pick<Sources, "device">;
}

/**
 * Tells a tag that has yet to be read from one that is lost. After a start, a takeover, a change of the site or a freeze,
 * a tag that is not good is awaited until it is read, or its `stale_after` has passed. Nothing should act on it meanwhile.
 */
export class AwaitedTags {
  /** A site is being applied, so any tag may be gone for a moment. */
  isChanging = false;
  readonly #options: AwaitedOptions;
  /** By name: the wait for each tag that is worked out from awaited ones. */
  readonly #inherited = new Map<string, number>();
  /** When reading last began anew. What was lost before `excusedUtcMs` has nothing to do with that. */
  #restart = { nowMs: -Infinity, utcMs: -Infinity, excusedUtcMs: -Infinity };
  #hasLed = false;

  constructor(options: AwaitedOptions) {
    this.#options = options;
    options.freezes.subscribe(({ fromMs, toMs }) => this.#begin(options.clock.utc() - (toMs - fromMs)));
  }

  /** Call it around the applying of a site. */
  async whileChanging(apply: () => Promise<void>): Promise<void> {
    this.#begin(this.#options.clock.utc());
    const { excusedUtcMs } = this.#restart;
    this.isChanging = true;
    try {
      await apply();
    } finally {
      this.isChanging = false;
      this.#begin(excusedUtcMs);
    }
  }

  activate(): void {
    if (!this.#hasLed) this.#begin(-Infinity);
    this.#hasLed = true;
  }

  deactivate(): void {
    this.#hasLed = false;
  }

  /** Until when a tag is awaited, by the monotonic clock. In the past for one that is lost, or good by this node's own read. */
  untilMs(name: string): number {
    const { clock, table, sources } = this.#options;
    const inherited = this.#inherited.get(name);
    if (inherited !== undefined) return inherited;
    const id = table.find(name);
    // The other node may have acted on a later value than it passed on. This one is read soon, or goes stale.
    if (id !== undefined && table.quality(id) === GOOD) return table.freshness(id)?.isMirrored ? Infinity : -Infinity;
    const sinceMs = id === undefined ? this.#restart.nowMs : this.#unreadSinceMs(id);
    const graceMs = sources.device(name.split(".")[0]!)?.staleAfterMs(name) ?? OWN_GRACE_MS;
    return (this.isChanging && sinceMs > -Infinity ? clock.now() : sinceMs) + graceMs;
  }

  /** For a tag that is worked out from others. With nothing, it no longer is. */
  inherit(name: string, untilMs: number | undefined): void {
    if (untilMs === undefined) this.#inherited.delete(name);
    else this.#inherited.set(name, untilMs);
  }

  #unreadSinceMs(id: number): number {
    const { clock, table } = this.#options;
    const { nowMs, utcMs, excusedUtcMs } = this.#restart;
    const changedUtcMs = table.changedUtcMs(id);
    // Another gateway's tag is unread again when that one starts.
    if (isNotRead(table.reason(id))) return Math.max(nowMs, clock.now() - Math.max(0, clock.utc() - changedUtcMs));
    const wasRead = !this.isChanging && (table.ownReadUtcMs(id) ?? -Infinity) >= utcMs;
    return wasRead || changedUtcMs < excusedUtcMs ? -Infinity : nowMs;
  }

  /** A restart that follows hard on another must not end the wait that the first began. */
  #begin(excusedUtcMs: number): void {
    const { clock } = this.#options;
    const before = this.#restart;
    const isSoon = clock.now() - before.nowMs < OWN_GRACE_MS || this.isChanging;
    this.#restart = {
      nowMs: clock.now(),
      utcMs: clock.utc(),
      excusedUtcMs: Math.min(excusedUtcMs, isSoon ? before.excusedUtcMs : Infinity),
    };
  }
}
