import type { VNode } from "preact";
import { place, setParams } from "../core/router.ts";
import { partTexts } from "./texts.ts";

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
