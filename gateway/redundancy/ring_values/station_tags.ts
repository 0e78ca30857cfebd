import type { Message } from "../../../messages/message.ts";
import type { Core } from "../../core/feature.ts";
import type { Expiring } from "../../core/tags/expiries.ts";
import { dropTags, roomForTags, showReading } from "../../core/tags/learnt_tags.ts";
import type { TagInfo } from "../../core/tags/tag.ts";
import type { Freshness } from "../../core/tags/tag_table.ts";
import type { Parcel } from "../ring/parcels.ts";
import { say } from "./messages.ts";
import type { ListedTag, TagList } from "./tag_list.ts";
import { readingOf, type Readings } from "./wire.ts";

/** One read, told again in each round, comes out this much earlier or later. */
const JITTER_MS = 20;

interface StationTag extends Freshness, Expiring {
  id: number;
  info: TagInfo;
  /** The parcel that it was last set by. */
  last?: Pick<Parcel, "run" | "count" | "stampMs">;
}

interface Options {
  device: string;
  /** Why tags that have run out are not refreshed. */
  silence(): Message;
}

/** One station's shared tags in this gateway's table. Each runs out by itself, unless a parcel confirms it. */
export class StationTags {
  list: TagList | undefined;
  /** Rises with each new list. */
  revision = 0;
  readonly #core: Pick<Core, "clock" | "freezes" | "log" | "tags">;
  readonly #options: Options;
  /** By their places in the list. */
  #tags: (StationTag | undefined)[] = [];
  readonly #expired = new Set<StationTag>();

  constructor(core: Pick<Core, "clock" | "freezes" | "log" | "tags">, options: Options) {
    this.#core = core;
    this.#options = options;
  }

  ids(): number[] {
    return this.#all().map(({ id }) => id);
  }

  /** Follows a list, or with none removes every tag. A tag keeps its value only while that means the same. */
  declare(list: TagList | undefined): void {
    const { clock, log, tags: table } = this.#core;
    const infos = list?.tags.map((tag) => tag && this.#infoOf(tag)) ?? [];
    const wanted = new Map(infos.filter((info) => info !== null).map((info) => [info.name, info]));
    const { staying = [], going = [] } = Object.groupBy(
      this.#all(),
      ({ info }) => isAlike(info, wanted.get(info.name)) ? "staying" : "going",
    );
    for (const tag of going) {
      table.expiries.set(tag, Infinity);
      this.#expired.delete(tag);
    }
    dropTags(table, going.map(({ id }) => id), { reason: say.notShared, utcMs: clock.utc() });
    const kept = new Map(staying.map((tag) => [tag.info.name, tag]));
    this.#tags = infos.map((info) => {
      const old = info && kept.get(info.name);
      if (old) table.describe(old.id, old.info = info);
      return old ?? (info && roomForTags(table) > 0 ? this.#add(info) : undefined);
    });
    const count = infos.length - this.#all().length;
    if (count > 0) log.warn(say.notTaken({ count, device: this.#options.device }));
    this.list = list;
    this.revision++;
  }

  /** Has the tags that wait for a parcel run out at a time, unless one comes. They keep what they show until then. */
  await(untilMs: number): void {
    const { tags: table } = this.#core;
    for (const tag of this.#all()) {
      if (tag.expiresMs < Infinity || this.#expired.has(tag)) continue;
      // A standby's tags have had the active node's times.
      tag.readUtcMs = table.readUtcMs(tag.id) ?? 0;
      tag.isMirrored = table.freshness(tag.id)?.isMirrored;
      table.setFreshness(tag.id, tag);
      table.expiries.set(tag, untilMs);
    }
  }

  /** For a changed `stale_after`. */
  prolong(byMs: number): void {
    for (const tag of this.#all()) this.#core.tags.expiries.set(tag, tag.expiresMs + byMs);
  }

  /** Leaves the tags to the other node of a pair. */
  release(): void {
    for (const tag of this.#all()) this.#core.tags.expiries.set(tag, Infinity);
    this.#expired.clear();
  }

  /** Sets and commits the tags for which a parcel of their list is the newest. They are good for `staleAfterMs`. */
  show({ run, count, stampMs, message: { entries, reasons } }: Parcel<Readings>, staleAfterMs: number): void {
    const { clock, freezes, tags: table } = this.#core;
    const [elapsedMs, nowMs, utcMs] = [freezes.elapsedMs(), clock.now(), clock.utc()];
    for (const entry of entries) {
      const tag = this.#tags[entry[0]];
      const reading = tag && readingOf(entry, { type: tag.info.type, reasons });
      if (!reading) continue;
      const { last } = tag;
      // Two runs, such as the nodes of a pair in a takeover, have only the reader's clock in common.
      if (last && (last.run === run ? count <= last.count : stampMs <= last.stampMs)) continue;
      tag.last = { run, count, stampMs: Math.max(stampMs, last?.stampMs ?? stampMs) };
      const underWayMs = Math.max(0, elapsedMs - tag.last.stampMs);
      const readUtcMs = Math.max(0, Math.round(utcMs - underWayMs - entry[2]));
      if (table.value(tag.id) !== reading.value || Math.abs(readUtcMs - tag.readUtcMs) > JITTER_MS) {
        tag.readUtcMs = readUtcMs;
      }
      tag.isMirrored = undefined;
      showReading(table, tag.id, reading);
      table.expiries.set(tag, nowMs - underWayMs + staleAfterMs);
      this.#expired.delete(tag);
    }
    table.commit(utcMs);
  }

  /** Gives the tags that have run out the reason as it is known now. */
  explain(): void {
    const { clock, tags: table } = this.#core;
    if (this.#expired.size === 0) return;
    const reason = this.#options.silence();
    for (const { id } of this.#expired) table.setStale(id, reason);
    table.commit(clock.utc());
  }

  #all(): StationTag[] {
    return this.#tags.filter((tag) => tag !== undefined);
  }

  #infoOf(tag: ListedTag): TagInfo {
    const { device } = this.#options;
    return { ...tag, name: `${device}.${tag.name}`, device, address: tag.name, group: tag.name.split(".")[0] };
  }

  #add(info: TagInfo): StationTag {
    const { clock, tags: table } = this.#core;
    const tag: StationTag = {
      id: table.add(info, clock.utc()),
      info,
      readUtcMs: 0,
      expiresMs: Infinity,
      expire: () => {
        this.#expired.add(tag);
        table.setStale(tag.id, this.#options.silence());
      },
    };
    return tag;
  }
}

function isAlike(was: TagInfo, next: TagInfo | undefined): boolean {
  return was.type === next?.type && was.unit === next.unit && was.history === next.history &&
    was.deadband === next.deadband && JSON.stringify(was.states) === JSON.stringify(next.states);
}
