/** The span, the normal part and the limits that a tank, a bar or a small trend shows. */
import type { Gauge } from "../../../../gateway/control_room/pictures/picture.ts";
import type { Reading } from "../../../../gateway/core/tags/tag.ts";
import type { TagView } from "../../../server/shapes.ts";

type Limits = Partial<Record<keyof NonNullable<TagView["limits"]>, number>>;

export interface Scale {
  span: [number, number];
  /** The span is the item's or the tag's own, and no guess. */
  isGiven: boolean;
  normal?: [number, number];
  limits: number[];
  /** A value's place in the span, from 0 to 1. */
  shareOf(value: number): number;
}

/** The tags that hold a tag's limits. */
export function limitTags(tag?: TagView): string[] {
  return Object.values(tag?.limits ?? {}).filter((limit) => typeof limit === "string");
}

/** A limit that is a tag's is left out while that has no value. */
export function limitsNow(tag: TagView | undefined, readings: ReadonlyMap<string, Reading>): Limits {
  const entries = Object.entries(tag?.limits ?? {})
    .map(([key, limit]) => [key, typeof limit === "string" ? readings.get(limit)?.value : limit]);
  return Object.fromEntries(entries.filter(([, limit]) => typeof limit === "number"));
}

export function scaleOf(
  item: Pick<Gauge, "range" | "normal">,
  { tag, limits }: { tag?: TagView; limits: Limits },
): Scale {
  const { min = NaN, max = NaN } = tag ?? {};
  const given = item.range ?? tag?.range ?? (min < max ? [min, max] as [number, number] : undefined);
  const all = Object.values(limits);
  const top = limits.highHigh ?? limits.high ?? 0;
  const span = given ?? [1.25 * Math.min(0, ...all), tag?.unit !== "%" && top > 0 ? 1.25 * top : 100];
  const bounded: [number, number] = [limits.low ?? limits.lowLow ?? span[0], limits.high ?? limits.highHigh ?? span[1]];
  return {
    span,
    isGiven: given !== undefined,
    normal: item.normal ?? (all.length > 0 ? bounded : undefined),
    limits: all,
    shareOf: (value) => Math.min(Math.max((value - span[0]) / (span[1] - span[0]), 0), 1),
  };
}
