import type { Server } from "node:net";

const RETRY_MS = 500;
const BACKLOG = 511;

/**
 * Keeps a server accepting for as long as it listens. When one `accept` fails, as it does at the open-file limit, Deno
 * reports nothing and never tries again. Telling the server's handle to listen once more makes it try, on the same socket.
 */
export function keepAccepting<S extends Server>(server: S): S {
  return server.on("listening", () => {
    const timer = setInterval(() => {
      if (!server.listening) return clearInterval(timer);
      (server as unknown as { _handle: { listen(backlog: number): void } })._handle.listen(BACKLOG);
    }, RETRY_MS);
    Deno.unrefTimer(timer);
    server.once("close", () => clearInterval(timer));
  });
}
