/** What the pages see of the diagnosis. With the pair's status, this is the shape of `/api/redundancy`. */

import type { Worded } from "../../../messages/worded.ts";
import type { Path } from "../pair/api.ts";
import type { Fault } from "./diagnose.ts";
import type { LineLayout } from "./layout.ts";
import type { SEEN } from "./observations.ts";

/** `message` is one sentence on what to repair. */
interface FaultView extends Fault, Worded<"message"> {}

export interface LineSight extends LineLayout {
  inUse: boolean;
  /** What each node sees on it. */
  seen: Record<string, keyof typeof SEEN>;
}

export interface DiagnosisView {
  faults: FaultView[];
  /** Something has changed, and the lines are being tried: `faults` is from before. */
  checking: boolean;
  /** This node, and then the other. */
  nodes: string[];
  /** The networks that this node has a card on, where the system tells, and whether the card has carrier. */
  carrier: Partial<Record<Path, boolean>>;
  lines: LineSight[];
}
