/** Between the scan thread and whatever runs the station: a worker, or a simulation. */

import type { Message } from "../../../messages/message.ts";
import type { Redundancy, RingConfig, RingOrder, RingSight, Selection, SelectionChange } from "./api.ts";
import type { Addressee, Parcel } from "./parcels.ts";

export interface StationSetup {
  config: RingConfig;
  /** This station's place in the ring, and this node's in the station. */
  self: number;
  node: number;
}

/** What the scan thread says of its values: how many tags it shares, and whether it reads another station's. */
export type Carriage = { shares: number; reads: boolean };

export type ToStation =
  /** Sent several times a second, which shows that the scan thread runs. Only a node that `leads` is on the ring. */
  | { kind: "host"; leads: boolean; redundancy: Redundancy; selection: Selection } & Carriage
  | { kind: "post"; to: Addressee[]; message: object }
  | { kind: "order"; id: string; to: number; order: RingOrder; user: string };

export type FromStation =
  | { kind: "sight"; sight: RingSight }
  | { kind: "parcel"; parcel: Parcel }
  | { kind: "change"; change: SelectionChange }
  | { kind: "answer"; id: string; error?: Message };

export interface StationLink {
  send(message: ToStation): void;
  close(): void;
}

/** Starts a station. If it dies it says why, and starts again. */
export type StartStation = (
  setup: StationSetup,
  to: { tell(message: FromStation): void; warn(message: Message): void },
) => StationLink;
