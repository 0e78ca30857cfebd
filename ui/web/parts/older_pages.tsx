import type { VNode } from "preact";
import { type Params, place, query, setParams } from "../core/router.ts";
import { useAnswer } from "../core/use_answer.ts";
import { partTexts } from "./texts.ts";

const PAGE_ENTRIES = 50;

/** The page of a list that the parameter `before` names. `older` is for {@link OlderPages}. */
export function useEntries<T extends { id: string }>(
  path: string,
  { filters, everyMs }: { filters: Params; everyMs?: number },
): { entries?: T[]; older?: string; error?: string } {
  // One more than is shown tells whether there are older ones.
  const url = `${path}${query({ ...filters, before: place.value.params.before, limit: PAGE_ENTRIES + 1 })}`;
  const { data, error } = useAnswer<T[]>(url, { everyMs });
  const older = data && data.length > PAGE_ENTRIES ? data[PAGE_ENTRIES - 1]!.id : undefined;
  return { entries: data?.slice(0, PAGE_ENTRIES), older, error };
}

/** Pages through a list that is newest first, by the parameter `before`. `older` is its next value, if there are more. */
export function OlderPages({ older }: { older?: string }): VNode | null {
  const t = partTexts();
  const { before } = place.value.params;
  if (!before && !older) return null;
  return (
    <div class="joined">
      <button type="button" disabled={!before} onClick={() => setParams({ before: undefined })}>{t.newest}</button>
      <button type="button" disabled={!older} onClick={() => setParams({ before: older })}>{t.older}</button>
    </div>
  );
}
