import type { VNode } from "preact";
import { formatValue } from "../../core/format.ts";
import { SparkPath } from "../../trend/sparkline.tsx";
import type { Size } from "../canvas.ts";
import type { Known } from "../items.ts";
import type { Scale } from "./scale.ts";

interface Props extends Size {
  scale: Scale;
  /** Nothing unless it is good and live. */
  value?: number;
}

const TICK = 12;
const POINTER = 11;

export function Tank({ width, height, scale, value }: Props): VNode {
  const yOf = (level: number): number => height * (1 - scale.shareOf(level));
  return (
    <>
      <rect class="body" width={width} height={height} rx={6} />
      {value !== undefined && (
        <rect class="level" x={1} y={yOf(value)} width={Math.max(0, width - 2)} height={height - yOf(value)} />
      )}
      {scale.normal && <path class="normal-edge" d={`M${width - 4} ${yOf(scale.normal[0])}V${yOf(scale.normal[1])}`} />}
      <path class="limits" d={scale.limits.map((limit) => `M${width} ${yOf(limit)}h${-TICK * 2}`).join("")} />
      <rect class="outline" width={width} height={height} rx={6} />
    </>
  );
}

/** It lies if it is wider than high. */
export function Bar({ width, height, scale, value }: Props): VNode {
  const lies = width > height;
  const [length, breadth] = lies ? [width, height] : [height, width];
  const at = (level: number): number => length * scale.shareOf(level);
  const [low, high] = scale.normal?.map(at) ?? [];
  const ends = lies
    ? [{ x: -5, y: height / 2 + 4 }, { x: width + 5, y: height / 2 + 4 }]
    : [{ x: width + 5, y: height }, { x: width + 5, y: 10 }];
  return (
    <>
      <g transform={lies ? undefined : `translate(0 ${height}) rotate(-90)`}>
        <rect class="body" width={length} height={breadth} />
        {low! < high! && <rect class="normal" x={low} width={high! - low!} y={1} height={Math.max(0, breadth - 2)} />}
        <path class="limits" d={scale.limits.map((limit) => `M${at(limit)} 0v${breadth}`).join("")} />
        {value !== undefined && (
          <path
            class="pointer"
            d={`M${at(value)} ${breadth}V2m0 0l${-POINTER / 1.5} ${-POINTER}h${POINTER * 4 / 3}z`}
          />
        )}
      </g>
      {ends.map((end, index) => (
        <text key={index} class={lies && index === 0 ? "end left" : "end"} {...end}>
          {formatValue(scale.span[index]!, "float32")}
        </text>
      ))}
    </>
  );
}

/** The last quarter of an hour. With no span of its own, the line fills the box. */
export function SmallTrend({ width, height, scale, tag, reading }: Props & Known): VNode {
  const [low, high] = scale.isGiven && scale.normal?.map((level) => height * (1 - scale.shareOf(level))) || [];
  return (
    <>
      <rect class="body" width={width} height={height} />
      {high! < low! && <rect class="normal" x={1} y={high} width={Math.max(0, width - 2)} height={low! - high!} />}
      {tag && reading && (
        <SparkPath
          tag={tag}
          reading={reading}
          width={width}
          height={height}
          span={scale.isGiven ? scale.span : undefined}
        />
      )}
    </>
  );
}
