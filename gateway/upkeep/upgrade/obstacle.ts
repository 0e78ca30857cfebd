import type { TrialHost } from "./on_trial.ts";
import { peerUpgrade } from "./turns.ts";

/** Why a node of a pair cannot begin an upgrade, if it cannot. Nothing for a single node. */
export function pairObstacle({ pair, replication }: Pick<TrialHost, "pair" | "replication">): string | undefined {
  const status = pair.status();
  const { role, peer } = status;
  if (role === "single") return undefined;
  if (!peer?.heard) {
    return "the other node is not heard, and a pair upgrades together (repair it, or replace the file by hand)";
  }
  if (!peer.report.upgrade) return `${peer.node} is not ready for an upgrade (try again, or replace its file by hand)`;
  const link = replication.status();
  const settled = [role, peer.role].sort().join() === "active,standby" && link?.path && (pair.leading || link.live);
  return settled ? undefined : "the standby does not follow the active node yet (try again)";
}

/** Whether the other node is in the middle of an upgrade. */
export function peerIsBusy({ pair }: Pick<TrialHost, "pair">): boolean {
  const status = pair.status();
  return Boolean(status.peer?.heard && peerUpgrade(status).now);
}
