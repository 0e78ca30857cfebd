import type { VNode } from "preact";
import type { TagView } from "../../server/shapes.ts";
import { query } from "../core/router.ts";
import { said } from "../core/said.ts";
import { useAnswer } from "../core/use_answer.ts";

const OFFERED_TAGS = 50;

/** The tags that match some words, for the field whose `list` is `id`. */
export function TagOffers({ id, words, writable }: { id: string; words?: string; writable?: boolean }): VNode {
  const url = `/api/tags${query({ q: words, writable: writable ? "true" : undefined, limit: OFFERED_TAGS })}`;
  const { data = [] } = useAnswer<TagView[]>(url);
  return (
    <datalist id={id}>
      {data.map((tag) => <option key={tag.name} value={tag.name}>{said(tag, "description")}</option>)}
    </datalist>
  );
}
