import type { Server } from "node:net";
import type { Clock } from "./clock.ts";

const RETRY_MS = 500;
const BACKLOG = 511;
/** With fewer descriptors to spare, the next `accept` may fail. */
const MIN_SPARE_FILES = 4;
/** What a client sends this soon after it was accepted, it had been waiting to send. */
const FIRST_WORDS_MS = 1000;

/**
 * Keeps a server accepting for as long as it listens. When one `accept` fails, as it does at the open-file limit, Deno
 * reports nothing and never tries again. Telling the server's handle to listen once more makes it try, on the same socket.
 */
export function keepAccepting<S extends Server>(server: S, queue?: AcceptQueue): S {
  return server.on("listening", () => {
    const timer = setInterval(() => {
      if (!server.listening) return clearInterval(timer);
      queue?.look();
      (server as unknown as { _handle: { listen(backlog: number): void } })._handle.listen(BACKLOG);
    }, RETRY_MS);
    Deno.unrefTimer(timer);
    server.once("close", () => clearInterval(timer));
  });
}

/** At the open-file limit, connections wait in the kernel with their requests. This tells for how long they may have. */
export class AcceptQueue {
  readonly #clock: Pick<Clock, "now">;
  readonly #openFiles: () => { spare: number };
  /** The latest shortage. It lasts until a retry has had room for all that waited. */
  #short = { fromMs: 0, toMs: -Infinity };

  constructor(clock: Pick<Clock, "now">, openFiles: () => { spare: number }) {
    [this.#clock, this.#openFiles] = [clock, openFiles];
  }

  look(): void {
    if (this.#openFiles().spare >= MIN_SPARE_FILES) return;
    const nowMs = this.#clock.now();
    const fromMs = nowMs > this.#short.toMs ? nowMs - RETRY_MS : this.#short.fromMs;
    this.#short = { fromMs, toMs: nowMs + 2 * RETRY_MS };
  }

  /** Call it as a connection is accepted. Gives what tells, as a request arrives on it, how old that may be. */
  accepted(): () => number {
    this.look();
    const acceptedMs = this.#clock.now();
    const waitedMs = acceptedMs > this.#short.toMs ? 0 : acceptedMs - this.#short.fromMs;
    return () => this.#clock.now() - acceptedMs < FIRST_WORDS_MS ? waitedMs : 0;
  }
}
