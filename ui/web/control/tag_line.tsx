import type { ComponentChildren, VNode } from "preact";
import type { Reading, Value } from "../../../gateway/core/tags/tag.ts";
import type { TagView } from "../../server/shapes.ts";
import { isLive } from "../core/feed.ts";
import { formatTagValue } from "../core/format.ts";
import { link } from "../core/router.ts";
import { said } from "../core/said.ts";
import { QualityMark, ValueText } from "../parts/reading.tsx";
import { controlTexts } from "./texts.ts";

/** The tags of the Control page, and their live values. */
export interface LiveTags {
  tags: ReadonlyMap<string, TagView>;
  readings: ReadonlyMap<string, Reading>;
}

/** A tag's name and its value. `children` stand before the value. */
export function TagLine(
  { name, live, children }: { name: string; live: LiveTags; children?: ComponentChildren },
): VNode {
  const tag = live.tags.get(name);
  const reading = live.readings.get(name) ?? tag;
  return (
    <div class="tag-line" data-tag={name} title={said(reading, "reason") ?? said(tag, "description")}>
      <a href={link("trend", { name })}>{name}</a>
      {children}
      {reading && isLive.value && reading.quality !== "good" && <QualityMark reading={reading} />}
      {tag && reading ? <ValueText tag={tag} reading={reading} /> : <span class="muted">{controlTexts().noTag}</span>}
    </div>
  );
}

export function valueWords(value: Value, tag: TagView | undefined): string {
  return [formatTagValue(value, tag), tag?.unit].filter(Boolean).join(" ");
}
