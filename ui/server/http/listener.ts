/** HTTP and HTTPS on Node's servers. `Deno.serve` gives no hold on a connection, and ends when one `accept` fails. */
import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import { createSecureServer } from "node:http2";
import type { AddressInfo, Server, Socket } from "node:net";
import { AcceptQueue, keepAccepting } from "../../../gateway/base/accepting.ts";
import type { Clock } from "../../../gateway/base/clock.ts";
import type { Log } from "../../../gateway/base/log.ts";
import { os } from "../../../gateway/os/os.ts";
import { messageOf } from "../../../messages/error.ts";
import { say } from "../messages.ts";
import { type Connection, Connections } from "./connections.ts";
import { discardBody, requestOf, sendAnswer } from "./exchange.ts";

/** Who is asking. */
export interface Client {
  address: string;
  /** Aborts when the client hangs up before it has the whole answer, a streamed one too. */
  signal: AbortSignal;
  /** How long the request may have waited to be read. */
  ageMs: number;
  /** Keeps the connection from being closed as a stranger's. */
  signedIn(): void;
}

interface ListenerOptions {
  host: string;
  port: number;
  /** In PEM. With it the server speaks only HTTPS, in HTTP/2 or HTTP/1.1. */
  tls?: { cert: string; key: string };
  clock: Clock;
  log: Log;
  answer(request: Request, client: Client): Response | Promise<Response>;
}

export interface Listener {
  port: number;
  /** Closes every connection at once. */
  close(): Promise<void>;
}

/** `Connections` has the deadlines, so Node's own are off. A head may hold the names of 500 tags. */
const HTTP1 = {
  maxHeaderSize: 128 * 1024,
  requireHostHeader: false,
  headersTimeout: 0,
  requestTimeout: 0,
  keepAliveTimeout: 0,
};
/** An upload comes at one window for each round trip, and the usual window is 64 KiB. */
const HTTP2 = { maxConcurrentStreams: 200, initialWindowSize: 2 ** 20 };

/** Rejects if the address cannot be had. */
export async function startListener({ host, port, tls, clock, log, answer }: ListenerOptions): Promise<Listener> {
  const connections = new Connections({ clock, log, openFiles: os.processes.openFiles });
  const queue = new AcceptQueue(clock, os.processes.openFiles);
  // Under TLS a request has another socket than the one that was accepted, with the same ends.
  const byEnds = new Map<string, Connection & { ageMs(): number }>();

  function accept(socket: Socket): void {
    const ends = endsOf(socket);
    const held = { address: socket.remoteAddress ?? "", close: () => socket.destroy() };
    const connection = { ageMs: queue.accepted(), ...connections.add(held) };
    byEnds.set(ends, connection);
    socket.once("close", () => {
      connection.closed();
      if (byEnds.get(ends) === connection) byEnds.delete(ends);
    });
  }

  async function serve(incoming: IncomingMessage, outgoing: ServerResponse): Promise<void> {
    const connection = byEnds.get(endsOf(incoming.socket));
    if (!connection) return void outgoing.destroy();
    const left = new AbortController();
    connection.begin();
    incoming.once("aborted", () => left.abort());
    outgoing.once("close", () => {
      connection.end();
      if (outgoing.writableEnded) discardBody(incoming);
      else left.abort();
    });
    const { ageMs, signedIn } = connection;
    const client = { address: incoming.socket.remoteAddress!, signal: left.signal, ageMs: ageMs(), signedIn };
    const request = tried(() => requestOf(incoming, { scheme: tls ? "https" : "http", signal: left.signal }));
    try {
      const response = request ? await answer(request, client) : new Response(null, { status: 400 });
      await sendAnswer(response, { outgoing, signal: left.signal });
    } catch (error) {
      if (left.signal.aborted) return;
      // An answer that broke off must not look whole.
      outgoing.destroy(new Error("the answer failed"));
      const path = JSON.stringify(incoming.url!.split("?")[0]);
      log.warn(say.requestFailed({ method: incoming.method!, path, cause: messageOf(error) }));
    }
  }

  const server: Server = tls
    ? createSecureServer(
      { ...tls, ...HTTP1, allowHTTP1: true, http1Options: HTTP1, settings: HTTP2, noDelay: true } as object,
    )
      .on("session", (session) => session.setLocalWindowSize(HTTP2.initialWindowSize))
    : createServer(HTTP1);
  keepAccepting(server, queue).on("connection", accept).on("request", serve);
  await once(server.listen(port, host), "listening");
  return {
    port: (server.address() as AddressInfo).port,
    async close() {
      const closed = new Promise((resolve) => server.close(resolve));
      connections.closeAll();
      await closed;
    },
  };
}

function endsOf({ localAddress, remoteAddress, remotePort }: Socket): string {
  return `${localAddress} ${remoteAddress} ${remotePort}`;
}

function tried<T>(make: () => T): T | undefined {
  try {
    return make();
  } catch {
    return undefined;
  }
}
