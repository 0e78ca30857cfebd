import type { RingOrder, SelectionChange } from "../../../gateway/redundancy/ring/api.ts";
import type { JournalView } from "../../server/shapes.ts";
import { ringTexts } from "./texts.ts";

/** The kinds of journal entry that {@link ringWords} knows. */
export const RING_KINDS = ["ring", "ring_order"];

/** The text of an order's button. */
export function orderLabel(order: RingOrder): string {
  return order.action === "rearm" ? ringTexts().rearm : ringTexts().switchTo(order.medium.toUpperCase());
}

/** A change of medium, or a command, and why. */
export function ringWords({ kind, data }: JournalView): { what: string; why?: string; detail?: string } {
  if (kind === "ring_order") return { what: orderLabel(data as RingOrder) };
  const t = ringTexts();
  const { event, selected, cause, from } = data as SelectionChange;
  return { what: t.event[event](selected.toUpperCase()), why: from ? t.from(from) : t.cause[cause] };
}
