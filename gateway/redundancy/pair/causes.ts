import type { RoleCause } from "./api.ts";

/** Why a node took its role, for the log and the command line. */
export const CAUSES: Record<RoleCause, string> = {
  alone: "it heard no other node at its start",
  elected: "neither node was active",
  joined: "the other node is active",
  silence: "the other node fell silent",
  yielded: "both nodes were active",
  witness: "the other node holds the witness",
  operator: "a switchover was asked for",
  stopping: "the active node is being stopped",
  host: "the active node's scan stalled",
  reach: "the standby reached more devices",
  trial: "the active node lost a whole bus",
  trial_failed: "the other node reached fewer devices",
};
