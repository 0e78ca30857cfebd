import type { VNode } from "preact";
import type { LineEntry } from "../../../gateway/redundancy/dual_lines/dual_lines.ts";
import type { PairRole } from "../../../gateway/redundancy/pair/api.ts";
import type { Worded } from "../../../messages/worded.ts";
import type { JournalView } from "../../server/shapes.ts";
import { said } from "../core/said.ts";
import { RING_KINDS, ringWords } from "../ring/ring_words.ts";
import { shellTexts } from "../shell/texts.ts";
import { redundancyTexts } from "./texts.ts";

/** The kinds of journal entry that {@link ChangeWords} knows. */
export const CHANGE_KINDS = ["line", "role", "switchover"];

/** A change of line or of role, and why. */
export function ChangeWords({ entry }: { entry: JournalView }): VNode {
  const { what, why, detail } = RING_KINDS.includes(entry.kind) ? ringWords(entry) : wordsOf(entry);
  return (
    <>
      <strong>{what}</strong> {why && <span class="muted small" title={detail}>{why}</span>}
    </>
  );
}

function wordsOf({ kind, data }: JournalView): { what: string; why?: string; detail?: string } {
  const t = redundancyTexts();
  if (kind === "switchover") return { what: t.asked((data as { from: string }).from) };
  if (kind === "role") {
    const entry = data as { role: PairRole } & Partial<Worded<"reason">>;
    return { what: shellTexts().role[entry.role], why: said(entry, "reason") };
  }
  const entry = data as LineEntry;
  const { event, inUse, cause } = entry;
  return { what: t.lineEvent[event](inUse.toUpperCase()), why: t.lineCause[cause], detail: said(entry, "reason") };
}
