import type { VNode } from "preact";
import type { Quality } from "../../../data/quality.ts";
import type { Reading } from "../../../gateway/core/tags/tag.ts";
import type { TagView } from "../../server/shapes.ts";
import { HandMark } from "../control/hands.tsx";
import { isLive } from "../core/feed.ts";
import { formatTagValue } from "../core/format.ts";
import { type Level, Mark } from "./marks.tsx";
import { partTexts } from "./texts.ts";

export const QUALITY_LEVELS: Record<Quality, Level> = { good: "normal", stale: "warning", bad: "fault" };

/** A value with its unit; greyed and boxed in dashes unless it is good and the feed is live. It says if it is in hand. */
export function ValueText({ tag, reading }: { tag: TagView; reading: Reading }): VNode {
  const { value, quality } = reading;
  const doubtful = value !== null && (quality !== "good" || !isLive.value);
  return (
    <span class={doubtful ? "value doubtful" : "value"}>
      <HandMark tags={[tag.name]} />
      <b>{formatTagValue(value, tag)}</b>
      {tag.unit && <span class="muted small">{`\u00a0${tag.unit}`}</span>}
    </span>
  );
}

export function QualityMark({ reading: { quality } }: { reading: Reading }): VNode {
  return <Mark level={QUALITY_LEVELS[quality]} current={isLive.value}>{partTexts().quality[quality]}</Mark>;
}
