import type { JournalView } from "../../server/shapes.ts";

/**
 * A write or a command is in the journal twice: before it is sent, and with its outcome. Given entries newest first,
 * this leaves out each request that has its outcome, so that one which never got any stands out.
 */
export function withoutAnswered<T extends JournalView>(entries: readonly T[]): T[] {
  const outcomes: string[] = [];
  return entries.filter(({ kind, key, user, data }) => {
    const { outcome, error: _en, errorKo: _ko, errorCode: _code, ...order } = { ...data as Record<string, unknown> };
    const identity = JSON.stringify([kind, key, user, order]);
    if (outcome) return outcomes.push(identity) > 0;
    const index = outcomes.indexOf(identity);
    if (index >= 0) outcomes.splice(index, 1);
    return index < 0;
  });
}
