import type { Buffer } from "node:buffer";
import { createSocket, type Socket } from "node:dgram";
import { isIPv6 } from "node:net";
import type { Message } from "../../../messages/message.ts";
import { systemClock } from "../../base/clock.ts";
import { socketCause } from "../../core/line/tcp.ts";
import { say } from "./messages.ts";

const REBIND_MS = 500;
/** With no answer to ARP the kernel stops taking datagrams, and old ones are of no use. */
const MAX_UNSENT = 8;

interface EndOptions {
  /** 0 for an end that only sends. */
  port: number;
  /** How many datagrams may wait to leave. */
  maxUnsent?: number;
  receive?(bytes: Buffer, from: string): void;
  /** Told at each attempt to bind that fails. `taken` is for a port that another process has. */
  refused?(why: { cause: Message; taken: boolean }): void;
}

/** A UDP socket on one of this machine's addresses, for as long as its thread lasts. It keeps trying to bind. */
export class UdpEnd {
  readonly #maxUnsent: number;
  #socket: Socket | undefined;
  #unsent = 0;

  constructor(address: string, options: EndOptions) {
    this.#maxUnsent = options.maxUnsent ?? MAX_UNSENT;
    this.#bind(address, options);
  }

  get bound(): boolean {
    return this.#socket !== undefined;
  }

  /** Drops what cannot leave now. */
  send(bytes: Uint8Array, to: { address: string; port: number }): void {
    if (!this.#socket || this.#unsent >= this.#maxUnsent) return;
    this.#unsent++;
    this.#socket.send(bytes, to.port, to.address, () => this.#unsent--);
  }

  #bind(address: string, options: EndOptions): void {
    const socket = createSocket(isIPv6(address) ? "udp6" : "udp4");
    socket.on("message", (bytes, from) => options.receive?.(bytes, from.address));
    socket.on("error", (error: Error & { code?: string }) => {
      if (this.#socket) return;
      socket.close();
      systemClock.after(REBIND_MS, () => this.#bind(address, options));
      const cause = error.code === "EADDRNOTAVAIL" ? say.noSuchAddress : socketCause(error);
      options.refused?.({ cause, taken: error.code === "EADDRINUSE" });
    });
    socket.bind(options.port, address, () => this.#socket = socket);
  }
}
