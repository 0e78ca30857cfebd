import type { Message } from "../../../messages/message.ts";
import { say } from "./messages.ts";
import type { TrialHost } from "./on_trial.ts";
import { peerUpgrade } from "./turns.ts";

/** Why a node of a pair cannot begin an upgrade, if it cannot. Nothing for a single node. */
export function pairObstacle({ pair, replication }: Pick<TrialHost, "pair" | "replication">): Message | undefined {
  const status = pair.status();
  const { role, peer } = status;
  if (role === "single") return undefined;
  if (!peer?.heard) {
    return say.peerUnheard;
  }
  if (!peer.report.upgrade) return say.peerUnready({ node: peer.node });
  const link = replication.status();
  const settled = [role, peer.role].sort().join() === "active,standby" && link?.path && (pair.leading || link.live);
  return settled ? undefined : say.standbyBehind;
}

/** Whether the other node is in the middle of an upgrade. */
export function peerIsBusy({ pair }: Pick<TrialHost, "pair">): boolean {
  const status = pair.status();
  return Boolean(status.peer?.heard && peerUpgrade(status).now);
}
