/** Finds the orders that a crash or a power cut left in the journal with no outcome. */
import type { Fact, Journal, JournalEntry } from "../../data/store.ts";
import { worded } from "../../messages/worded.ts";
import { say } from "./messages.ts";
import type { NodeRole } from "./node_role.ts";

/** What was under way when a node died is among the last that it stored. */
const LATEST_ORDERS = 5000;
const LATEST_ROLES = 200;
const CUT = { outcome: "unknown", ...worded("error", say.orderCut) };

/**
 * An outcome for each such order of this node's, with the order's own time. Call it before this run has taken an order
 * or heard from the other node.
 */
export async function outcomesOfCutOrders(journal: Pick<Journal, "entries">, pair: NodeRole): Promise<Fact[]> {
  const entries = await journal.entries({ kinds: ["write", "command"], limit: LATEST_ORDERS });
  let cut = unanswered(entries.filter(({ data }) => typeof data === "object"));
  if (pair.config && cut.length > 0) {
    // The other node's may still be under way. A run takes a role before any order, and that entry names its node.
    const roles = await journal.entries({ kinds: ["role"], key: pair.status().node, limit: LATEST_ROLES });
    cut = cut.filter(({ run }) => roles.some((role) => role.run === run));
  }
  return cut.toReversed().map(({ kind, key, user, timeMs, data }) => (
    { kind, key, user, timeMs, data: { ...data as object, ...CUT } }
  ));
}

/** `entries` are newest first. An outcome repeats its order, in the same run or, if it was given here, at the same time. */
function unanswered(entries: JournalEntry[]): JournalEntry[] {
  const spare = new Map<string, number>();
  const add = (name: string, count: number): unknown => spare.set(name, (spare.get(name) ?? 0) + count);
  return entries.filter(({ kind, key, user, run, timeMs, data }) => {
    const { outcome, errorCode, error: _en, errorKo: _ko, ...order } = { ...data as Record<string, unknown> };
    const [inRun, atTime] = [run, timeMs].map((place) => JSON.stringify([place, kind, key, user, order]));
    const answer = outcome ? undefined : [inRun!, atTime!].find((name) => spare.get(name));
    if (outcome) add(errorCode === CUT.errorCode ? atTime! : inRun!, 1);
    else if (answer) add(answer, -1);
    return !outcome && !answer;
  });
}
