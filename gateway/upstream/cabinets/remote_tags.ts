/** One cabinet's tags in the tag table, as its births declare them. */
import { isDeepStrictEqual } from "node:util";
import { BAD, GOOD } from "../../../data/quality.ts";
import { kindOf } from "../../../drivers/data_types.ts";
import type { Message } from "../../../messages/message.ts";
import { worded } from "../../../messages/worded.ts";
import type { Core } from "../../core/feature.ts";
import { dropTags, roomForTags, showReading } from "../../core/tags/learnt_tags.ts";
import type { TagInfo, Value } from "../../core/tags/tag.ts";
import { type Freshness, isNotRead } from "../../core/tags/tag_table.ts";
import { isProblem } from "../../formats/config/fields.ts";
import { SITE_LIMITS } from "../../formats/config/problems.ts";
import type { Metric } from "../../formats/sparkplug/payload.ts";
import type { Skipped } from "./api.ts";
import { say } from "./messages.ts";
import { describe } from "./metric_types.ts";
import { freeName, plainName } from "./tag_names.ts";

const MAX_LISTED = 20;

/** A tag as it is saved. */
interface Declared {
  metric: string;
  datatype: number;
  info: TagInfo;
  /** The cabinet keeps no history of it, and so can never say what it missed. */
  unrecorded?: true;
}

export interface RemoteTag extends Declared {
  id: number;
  alias?: Metric["alias"];
}

/** A device of the cabinet or, under the empty name, the node itself. */
export class RemoteDevice implements Freshness {
  readUtcMs = 0;
  isBorn = false;
  byMetric: Map<string, RemoteTag> = new Map();
  byAlias: Map<Metric["alias"], RemoteTag> = new Map();
  skipped: { total: number; first: Skipped[] } = { total: 0, first: [] };

  /** Nothing for a metric that is no tag. */
  find({ name, alias }: Metric): RemoteTag | undefined {
    return name ? this.byMetric.get(name) : this.byAlias.get(alias);
  }
}

export type SavedTags = [device: string, tags: Declared[], skipped: RemoteDevice["skipped"]][];
export type SavedValues = [device: string, readUtcMs: number, values: [metric: string, value: Value][]][];

export class RemoteTags {
  readonly devices: Map<string, RemoteDevice> = new Map();
  /** Rises when a tag is added, removed or described anew. */
  revision = 0;
  readonly #core: Pick<Core, "clock" | "tags">;
  readonly #cabinet: string;
  #size = 0;

  constructor(core: Pick<Core, "clock" | "tags">, cabinet: string) {
    this.#core = core;
    this.#cabinet = cabinet;
  }

  *all(): Generator<RemoteTag> {
    for (const device of this.devices.values()) yield* device.byMetric.values();
  }

  /** Follows a birth. A metric that was known keeps its tag's name, whatever else has come or gone. */
  declare(name: string, metrics: Metric[], { maxTags, mayWrite }: { maxTags: number; mayWrite: boolean }): void {
    const { tags: table } = this.#core;
    const known = this.devices.get(name)?.byMetric ?? new Map<string, RemoteTag>();
    const skipped: RemoteDevice["skipped"] = { total: 0, first: [] };
    const skip = (metric: string, reason: Message): void => {
      const shown = `${name && `${name}/`}${metric}`.slice(0, SITE_LIMITS.nameChars);
      if (skipped.total++ < MAX_LISTED) skipped.first.push({ metric: shown, ...worded("reason", reason) });
    };
    const declared = new Map<string, Declared>();
    const born = new Map(metrics.map((metric) => [metric.name ?? "", metric]));
    const staying = known.keys().filter((metric) => born.has(metric)).toArray().length;
    const siteRoom = roomForTags(table);
    let room = Math.min(maxTags - (this.#size - known.size + staying), siteRoom);
    const full = room < siteRoom ? say.cabinetFull({ count: maxTags }) : say.siteFull;
    for (const [metric, given] of born) {
      const described = describe(given);
      const old = known.get(metric);
      if (!metric || metric.length > SITE_LIMITS.textChars) skip(metric, say.badMetricName);
      else if (isProblem(described)) skip(metric, described.problem);
      else if (old ? siteRoom <= 0 && old.info.type !== described.type : room-- <= 0) skip(metric, full);
      else {
        const own = { name: old?.info.name ?? "", device: this.#cabinet, address: metric, group: name || undefined };
        const info = { ...own, ...described, writable: mayWrite && described.writable };
        const unrecorded = given.properties?.history?.value === false || undefined;
        declared.set(metric, { metric, datatype: given.datatype!, info, unrecorded });
      }
    }
    this.#name(name, [...declared.values()]);
    const device = this.#replace(name, [[...declared.values()], skipped]);
    for (const tag of device.byMetric.values()) {
      tag.alias = born.get(tag.metric)!.alias;
      if (tag.alias !== undefined) device.byAlias.set(tag.alias, tag);
    }
  }

  /** The devices' values are no longer refreshed. */
  spoil(devices: Iterable<RemoteDevice>, { reason, utcMs }: { reason: Message; utcMs: number }): void {
    const { tags } = this.#core;
    for (const device of devices) {
      device.isBorn = false;
      for (const { id } of device.byMetric.values()) tags.setStale(id, reason);
    }
    tags.commit(utcMs);
  }

  /** Removes every device but those to keep. */
  keepOnly(keeps: (device: string) => boolean): void {
    for (const name of this.devices.keys()) {
      if (keeps(name)) continue;
      this.#replace(name, [[], { total: 0, first: [] }]);
      this.devices.delete(name);
      this.revision++;
    }
  }

  saved(): SavedTags {
    return [...this.devices].map(([name, { byMetric, skipped }]) => [
      name,
      [...byMetric.values()].map(({ metric, datatype, info, unrecorded }) => ({ metric, datatype, info, unrecorded })),
      skipped,
    ]);
  }

  /** Takes the tags that an earlier run, or the other node, has saved. */
  restore(saved: SavedTags): void {
    const names = new Map(saved.map(([name, tags]) => [name, new Map(tags.map((tag) => [tag.metric, tag.info.name]))]));
    // First all that go, since one's name may have passed to a tag of another device.
    this.keepOnly((name) => names.has(name));
    for (const [name, device] of this.devices) {
      this.#drop(device, ({ metric, info }) => names.get(name)!.get(metric) !== info.name);
    }
    for (const [name, tags, skipped] of saved) this.#replace(name, [tags, skipped]);
  }

  values(): SavedValues {
    const { tags } = this.#core;
    return [...this.devices].map(([name, { byMetric, readUtcMs }]) => {
      const held = [...byMetric.values()].filter(({ id }) => tags.quality(id) !== BAD);
      return [name, readUtcMs, held.map(({ metric, id }) => [metric, tags.value(id)!])];
    });
  }

  /** Gives saved values to the tags that have had none. {@link spoil} must follow before any commit. */
  restoreValues(saved: SavedValues): void {
    const { tags } = this.#core;
    // A standby's tags have had the active node's times.
    for (const device of this.devices.values()) {
      for (const { id } of device.byMetric.values()) {
        device.readUtcMs = Math.max(device.readUtcMs, tags.readUtcMs(id) ?? 0);
        tags.setFreshness(id, device);
      }
    }
    for (const [name, readUtcMs, values] of saved) {
      const device = this.devices.get(name);
      if (device) device.readUtcMs ||= readUtcMs;
      for (const [metric, value] of values) {
        const tag = device?.byMetric.get(metric);
        const kind = typeof value === "string" ? "text" : typeof value === "boolean" ? "bool" : "number";
        if (!tag || !isNotRead(tags.reason(tag.id)) || kindOf(tag.info.type) !== kind) continue;
        showReading(tags, tag.id, { value, quality: GOOD });
      }
    }
  }

  /** Names that need no change are given out first, so that they never get a mark because of one that did. */
  #name(device: string, declared: Declared[]): void {
    const given = new Set<string>();
    const isTaken = (name: string): boolean =>
      given.has(name) || this.#core.tags.find(`${this.#cabinet}.${name}`) !== undefined;
    const nameless = declared.filter(({ info }) => !info.name);
    const groups = Map.groupBy(nameless, ({ metric }) => plainName({ device, metric }).exact);
    for (const { metric, info } of [...groups.get(true) ?? [], ...groups.get(false) ?? []]) {
      const name = freeName({ device, metric }, isTaken);
      given.add(name);
      info.name = `${this.#cabinet}.${name}`;
    }
  }

  #replace(name: string, [declared, skipped]: [Declared[], RemoteDevice["skipped"]]): RemoteDevice {
    const { tags, clock } = this.#core;
    const device = this.devices.getOrInsertComputed(name, () => new RemoteDevice());
    const wanted = new Map(declared.map(({ metric, info }) => [metric, info]));
    this.#drop(device, ({ metric, info }) => {
      const next = wanted.get(metric);
      return next?.type !== info.type || next.history !== info.history;
    });
    for (const next of declared) {
      const old = device.byMetric.get(next.metric);
      if (old && isSame(old, next)) continue;
      const id = old?.id ?? tags.add(next.info, clock.utc());
      if (!old) this.#size++;
      tags.describe(id, next.info);
      tags.setFreshness(id, device);
      device.byMetric.set(next.metric, { ...next, id });
      this.revision++;
    }
    if (!isDeepStrictEqual(skipped, device.skipped)) this.revision++;
    [device.byAlias, device.skipped] = [new Map(), skipped];
    return device;
  }

  #drop(device: RemoteDevice, goes: (tag: RemoteTag) => boolean): void {
    const { tags, clock } = this.#core;
    const going = device.byMetric.values().filter(goes).toArray();
    if (going.length === 0) return;
    dropTags(tags, going.map(({ id }) => id), { reason: say.tagGone, utcMs: clock.utc() });
    for (const { metric } of going) device.byMetric.delete(metric);
    this.#size -= going.length;
    this.revision++;
  }
}

function isSame(a: Declared, b: Declared): boolean {
  return a.datatype === b.datatype && a.unrecorded === b.unrecorded &&
    JSON.stringify(a.info) === JSON.stringify(b.info);
}
