import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { TagView } from "../../server/shapes.ts";
import { query } from "../core/router.ts";
import { said } from "../core/said.ts";
import { useAnswer } from "../core/use_answer.ts";
import { Dialog } from "../parts/dialog.tsx";
import { Failure } from "../parts/layout.tsx";
import { SearchBox } from "../parts/search_box.tsx";
import { partTexts } from "../parts/texts.ts";
import { PENS } from "./pens.tsx";
import { trendTexts } from "./texts.ts";

const SHOWN = 100;

/** Ticks tags into a trend or a report, and out of it. */
export function TagPicker(
  { names, most = PENS.length, beside, onNames, onClose }: {
    names: string[];
    most?: number;
    /** What stands beside a tag that is ticked. */
    beside?(name: string): VNode;
    onNames(names: string[]): void;
    onClose(): void;
  },
): VNode {
  const t = trendTexts();
  const [words, setWords] = useState("");
  const { data: tags, error } = useAnswer<TagView[]>(`/api/tags${query({ q: words, limit: SHOWN })}`);
  // Those chosen before must be within reach, though they lie beyond the first hundred.
  const [before] = useState(names);
  const beyond = tags && !words ? before.filter((name) => !tags.some((tag) => tag.name === name)) : [];
  const listed: Pick<TagView, "name" | "description" | "descriptionKo" | "unit">[] = [
    ...beyond.map((name) => ({ name })),
    ...tags ?? [],
  ];
  return (
    <Dialog title={t.chooseUpTo(most)} step="pick" onClose={onClose}>
      <div class="row">
        <SearchBox label={t.search} value={words} onSearch={setWords} />
      </div>
      <Failure error={error} />
      <div class="tag-picks">
        {listed.map((tag) => {
          const { name, unit } = tag;
          const chosen = names.includes(name);
          return (
            <label key={name}>
              <input
                type="checkbox"
                checked={chosen}
                disabled={!chosen && names.length >= most}
                onChange={() => onNames(chosen ? names.filter((other) => other !== name) : [...names, name])}
              />
              <span>
                {name} <span class="muted small">{said(tag, "description")} {unit && `(${unit})`}</span>
              </span>
              {chosen && beside?.(name)}
            </label>
          );
        })}
        <p class="muted small">{tags?.length === SHOWN ? t.more : tags?.length === 0 && t.noMatch}</p>
      </div>
      <div class="actions">
        <button type="button" onClick={onClose}>{partTexts().close}</button>
      </div>
    </Dialog>
  );
}
