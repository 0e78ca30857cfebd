/** What a site file says of its relays, resolved. */

/** The bits that a relay may have. */
export const SIGNALS = ["drive", "coil", "contact", "fuse", "replaced"] as const;
export type Signal = typeof SIGNALS[number];

/** The most relays on one board. */
export const MAX_RELAYS = 256;

/** The tag that carries a signal. An `inverted` one is 1 when the signal is 0. */
export interface Binding {
  tag: string;
  inverted?: boolean;
}

/** One position on a board, whichever relay stands in it. */
export interface RelayConfig {
  /** `BOARD.relay7` */
  id: string;
  number: number;
  signals: Partial<Record<Signal, Binding>>;
  /** The tag that counts its operations. Without one, the gateway counts. */
  count?: string;
  /** Behind a master: how old a read may be when it arrives, though never older than the read before it. */
  lagMs?: number;
}

export interface BoardConfig {
  name: string;
  cabinet?: string;
  /** It is a `relay-board` device: its counts are read together, and it takes the command `reset`. */
  native: boolean;
  relays: RelayConfig[];
}

export interface RelaySettings {
  /** How long a fault must hold. */
  faultAfterMs: number;
  /** The share of a relay's life from which it is due soon. */
  warnAt: number;
  /** It is also due soon this long before its date. */
  warnBeforeMs: number;
}

export interface RelaysConfig extends RelaySettings {
  boards: BoardConfig[];
}

export const DEFAULT_SETTINGS: RelaySettings = { faultAfterMs: 50, warnAt: 0.9, warnBeforeMs: 30 * 86_400_000 };

/** The name of a position, which is also the source of its alarms. */
export function relayId(board: string, number: number): string {
  return `${board}.relay${number}`;
}

export interface RelaysSite {
  /** Nothing for a site with no relays. */
  relays?: RelaysConfig;
}
