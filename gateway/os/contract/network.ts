import type { Cancel } from "../../../drivers/driver.ts";
import type { Clock } from "../../base/clock.ts";

/** The ports by which one of this process's TCP connections is known. */
export interface SocketPorts {
  localPort?: number;
  remotePort?: number;
}

/** Network cards, the list of hosts, and the socket options that the runtime lacks. */
export interface Network {
  /** The card that has this address, unless that is the loopback. */
  cardOf(address: string | undefined): string | undefined;
  /** Whether a card has a cable with something at its far end. Nothing where the system does not say. */
  hasCarrier(card: string): boolean | undefined;
  /** Calls `lost` while a card has no carrier, until cancelled. */
  watchCarrier(card: string, options: { clock: Clock; lost: () => void }): Cancel;
  /** The addresses that the machine's own list of hosts gives a name. Asks no server. */
  listedAddresses(host: string): Promise<string[]>;
  /** From now on, what is sent arrives within `limitMs` or never, even if the process is frozen or killed. */
  forbidLateDelivery(socket: SocketPorts, limitMs: number): void;
}
