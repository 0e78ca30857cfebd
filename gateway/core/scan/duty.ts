/** What the devices need to know of a pair, and what they tell it. */
export interface Duty {
  /** Whether this node scans and owns the tags. Otherwise it only probes, where the line allows. */
  readonly leading: boolean;
  /** The fence: asked just before every send of a write. */
  mayWrite(): boolean;
  /** When this node last woke from a stall so long that the other may have taken over meanwhile. */
  awokeMs?(): number;
  /** A request has ended. */
  heard(answered: boolean): void;
  /** A line has gone up or down. */
  changed(): void;
}

/** The duty of a node that has no other. */
export const SOLE_DUTY: Duty = { leading: true, mayWrite: () => true, heard() {}, changed() {} };

/** `lost` is down, like every other device on a line that the standby cannot probe. */
export const REACH = { up: "u", down: "d", lost: "x", unknown: "?" } as const;
