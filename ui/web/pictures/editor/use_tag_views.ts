import { useEffect, useState } from "preact/hooks";
import type { TagView } from "../../../server/shapes.ts";
import { call } from "../../core/api.ts";

const PAUSE_MS = 150;

/** The tags that a draft names, beginning with those that are `known`. A name that is no tag's has no value. */
export function useTagViews(
  names: readonly string[],
  known: readonly TagView[],
): ReadonlyMap<string, TagView | undefined> {
  const [tags, setTags] = useState(() => new Map<string, TagView | undefined>(known.map((tag) => [tag.name, tag])));
  const missing = [...new Set(names)].filter((name) => !tags.has(name));
  useEffect(() => {
    let wanted = missing.length > 0;
    const timer = setTimeout(async () => {
      const found = new Map<string, TagView | undefined>();
      for (const name of missing) {
        const { data, status } = wanted
          ? await call<TagView>(`/api/tags/${encodeURIComponent(name)}`)
          : { status: 0, data: undefined };
        if (data || status === 404) found.set(name, data);
      }
      if (found.size > 0) setTags((tags) => new Map([...tags, ...found]));
    }, PAUSE_MS);
    return () => {
      wanted = false;
      clearTimeout(timer);
    };
  }, [missing.join()]);
  return tags;
}
