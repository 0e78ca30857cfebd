import type { Message } from "../../../messages/message.ts";
import type { PairStatus } from "../../redundancy/pair/api.ts";
import type { NodeUpgrade } from "./api.ts";
import { say } from "./messages.ts";
import { reasonOf } from "./outcomes.ts";

/** How long a node waits for another that shows no sign of the upgrade, as while that one restarts. */
export const PATIENCE_MS = 120_000;

type Turn = "go" | "wait" | { cancel: Message };

/** What the other node last said of its upgrade. */
export function peerUpgrade({ peer }: PairStatus): NodeUpgrade {
  return peer?.report.upgrade as NodeUpgrade | undefined ?? {};
}

/** Decides when a node of a pair that holds a checked file restarts: only as a standby, and one node at a time. */
export class Turns {
  readonly #id: string;
  readonly #first: boolean;
  #signMs: number | undefined;

  /** The `first` is the one that was the standby when the upgrade began. */
  constructor({ id, first }: { id: string; first: boolean }) {
    this.#id = id;
    this.#first = first;
  }

  see(status: PairStatus, nowMs: number): Turn {
    const { peer, role } = status;
    const { now, last } = peerUpgrade(status);
    const result = last?.id === this.#id ? last.result : undefined;
    const step = now?.id === this.#id && peer?.heard ? now.step : undefined;
    if (result && result !== "passed") return { cancel: say.stoppedOn({ node: peer!.node, cause: reasonOf(last!) }) };
    if (this.#first && role !== "standby") return { cancel: say.rolesChanged };
    const covered = role === "standby" && peer?.heard && peer.role === "active";
    if (covered && (this.#first ? step === "ready" : result === "passed")) return "go";
    if (this.#signMs === undefined || step === "probation") this.#signMs = nowMs;
    return nowMs - this.#signMs > PATIENCE_MS ? { cancel: say.notCarriedOn({ node: String(peer?.node) }) } : "wait";
  }
}
