import { connect, createServer, type Socket } from "node:net";
import type { Cancel } from "../../../drivers/driver.ts";
import { type Message, plain } from "../../../messages/message.ts";
import { keepAccepting } from "../../base/accepting.ts";
import { socketCause } from "../../core/line/tcp.ts";
import { say } from "./messages.ts";

/** One TCP connection. Bytes that are sent before it is open wait for it. */
export interface Wire {
  /** What the system has not taken yet. */
  readonly unsentBytes: number;
  follow(events: { bytes(bytes: Uint8Array): void; closed(reason: Message): void }): void;
  send(bytes: Uint8Array): void;
  close(): void;
}

/** TCP, passed in so that a simulation can replace it. */
export interface Network {
  dial(deviceLine: { from: string; to: string; port: number }): Wire;
  listen(
    at: { address: string; port: number },
    events: { accept(wire: Wire, from: string): void; failed(reason: Message): void },
  ): Cancel;
}

export const systemNetwork: Network = {
  dial: ({ from, to, port }) => wireOf(connect({ host: to, port, localAddress: from })),
  listen({ address, port }, { accept, failed }) {
    const server = keepAccepting(createServer((socket) => accept(wireOf(socket), socket.remoteAddress ?? "")));
    server.on("error", (error) => failed(socketCause(error))).listen(port, address);
    return () => void server.close();
  },
};

function wireOf(socket: Socket): Wire {
  let reason = say.closedByPeer;
  socket.setNoDelay(true).on(
    "error",
    (error: Error & { code?: string }) => reason = plain(error.code ?? error.message),
  );
  return {
    get unsentBytes() {
      return socket.writableLength;
    },
    follow: ({ bytes, closed }) => void socket.on("data", bytes).on("close", () => closed(reason)),
    send: (bytes) => void socket.write(bytes),
    close: () => void socket.destroy(),
  };
}
