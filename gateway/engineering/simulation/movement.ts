import { isFloat } from "../../../drivers/data_types.ts";
import { STATUS_AREA } from "../../../drivers/plc_status.ts";
import type { NumberCodec } from "../../core/tags/number_codec.ts";
import { roundTo } from "../../core/tags/rounding.ts";
import { Scaling } from "../../core/tags/scaling.ts";
import type { Value } from "../../core/tags/tag.ts";
import { TextCodec } from "../../core/tags/text_codec.ts";
import type { PlantTag } from "./plant_tag.ts";
import { seededRandom } from "./random.ts";

/** A tag's value at a time in UTC. */
type Movement = (utcMs: number) => Value;

const USUAL_SPAN = 100;
const COUNTER_STEPS = 100;

/** The tags that may move: no host writes them, nor any of their memory under another name. A power of ten stays. */
export function freeTags(tags: readonly PlantTag[]): PlantTag[] {
  return [...Map.groupBy(tags, ({ device }) => device).values()].flatMap((own) => {
    const written = new Map<string, (number | undefined)[]>();
    for (const tag of own.filter(({ config }) => config.writable)) {
      for (const byte of bytesUnder(tag)) written.getOrInsertComputed(byte, () => []).push(tag.config.point.bit);
    }
    const exponents = new Set(own.map(({ config }) => config.signal?.scaleFrom));
    return own.filter((tag) => {
      const { area, bit } = tag.config.point;
      const clashes = (other: number | undefined): boolean => other === undefined || bit === undefined || other === bit;
      return area !== STATUS_AREA && !exponents.has(tag.config.name) &&
        !bytesUnder(tag).some((byte) => written.get(byte)?.some(clashes));
    });
  });
}

function bytesUnder({ block }: PlantTag): string[] {
  return Array.from({ length: block.length }, (_, index) => `${block.area} ${block.offset + index}`);
}

/** A slow swing with a ripple on it, within `range`, `min` and `max`, or else 0 and 100. A bit goes on and off. */
export function swing(tag: PlantTag): Movement {
  const { config, codec } = tag;
  if (codec instanceof TextCodec) {
    return () =>
      "SIMULATED".slice(0, config.point.text!.capacity >> Number(config.encoding?.startsWith("utf-16") ?? 0));
  }
  const random = seededRandom(config.name);
  const wave = (periodMs: number): (utcMs: number) => number => {
    const phase = random();
    return (utcMs) => Math.sin(2 * Math.PI * (utcMs / periodMs + phase));
  };
  const [slow, ripple] = [wave(120_000 + random() * 480_000), wave(7000 + random() * 13_000)];
  if (config.type === "bool") return (utcMs) => ripple(utcMs / 2) > 0;
  const states = Object.keys(config.states ?? {}).map(Number);
  if (states.length > 0) return (utcMs) => states[Math.floor((slow(utcMs) + 1) / 2.001 * states.length)]!;
  const [low, high] = spanOf(tag);
  return (utcMs) =>
    fit(low + (high - low) * (0.5 + 0.3 * slow(utcMs) + 0.08 * ripple(utcMs)), { tag, span: high - low });
}

/** As much of that as the type holds and `valid` allows, before any `scale_from`. */
function spanOf({ config, codec }: PlantTag): [number, number] {
  const scaling = new Scaling(config);
  const [least, most] = (codec as NumberCodec).range();
  const valid = config.signal?.valid?.map((raw) => scaling.valueOf(raw, 0)) ?? [least, most];
  const [floor, ceiling] = [Math.max(least, Math.min(...valid)), Math.min(most, Math.max(...valid))];
  const top = Math.min(ceiling, config.max ?? config.range?.[1] ?? Infinity);
  const low = Math.max(floor, config.min ?? config.range?.[0] ?? (top > 0 ? 0 : top - USUAL_SPAN));
  const usualTop = low < USUAL_SPAN ? USUAL_SPAN : low + USUAL_SPAN;
  return [low, (config.max ?? config.range) === undefined ? Math.min(top, usualTop) : top];
}

/** Steps on as a PLC does in the tag that a `watchdog` names. Each value outlasts a scan, so no scan misses a step. */
export function counter(
  { config, codec }: PlantTag,
  { scanMs, withinMs }: { scanMs: number; withinMs: number },
): Movement {
  const holdMs = Math.min(1.5 * scanMs, (scanMs + withinMs) / 2);
  let [count, steppedMs] = [0, -Infinity];
  return (utcMs) => {
    if (Math.abs(utcMs - steppedMs) >= holdMs) [count, steppedMs] = [(count + 1) % COUNTER_STEPS, utcMs];
    if (codec instanceof TextCodec) return String(count % 10);
    return config.type === "bool" ? count % 2 === 1 : count * (config.scale ?? 1) + (config.offset ?? 0);
  };
}

function fit(value: number, { tag: { config }, span }: { tag: PlantTag; span: number }): number {
  if (isFloat(config.type)) return roundTo(value, Math.max(0, 4 - Math.ceil(Math.log10(span || 1))));
  const { scale = 1, offset = 0 } = config;
  return Math.round((value - offset) / scale) * scale + offset;
}
