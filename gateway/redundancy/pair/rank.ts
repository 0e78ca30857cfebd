import type { Beat } from "./frames.ts";

/** What two nodes compare when both are active, or neither is. */
export type Standing = Pick<Beat, "role" | "term" | "proven" | "healthy" | "released">;

function merits({ role, term, proven, healthy, released }: Standing): number[] {
  // A warm standby goes before a node that has just restarted, so there is no failback.
  return (role === "active" ? [term, proven] : [healthy, !released, role === "standby", term]).map(Number);
}

/** Whether this node should be the active one. `first` breaks a tie. */
export function outranks(ours: Standing, { theirs, first }: { theirs: Standing; first: boolean }): boolean {
  const others = merits(theirs);
  const lead = merits(ours).map((merit, index) => merit - others[index]!).find((difference) => difference !== 0);
  return lead === undefined ? first : lead > 0;
}
