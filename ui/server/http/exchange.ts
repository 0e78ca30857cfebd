/** One request and its answer, between Node's streams and the web's `Request` and `Response`. */
import { once } from "node:events";
import type { IncomingMessage, ServerResponse } from "node:http";
import type { Http2Stream } from "node:http2";

/** A client that has taken nothing of its answer for this long loses it. */
const UNREAD_MS = 60_000;
/** The rest of a body that was refused is read for this long, so that a client that is still sending gets the refusal. */
const DISCARD_MS = 2000;
/** Deno's HTTP/2 heeds only the client's window, which may be gigabytes. So after this much, a ping must come back. */
const UNCONFIRMED_BYTES = 2 ** 22;

/** Throws if the target, the method or a header is one that no `Request` can have. */
export function requestOf(
  incoming: IncomingMessage,
  { scheme, signal }: { scheme: "http" | "https"; signal: AbortSignal },
): Request {
  const { method, url = "", rawHeaders } = incoming;
  const headers = new Headers();
  for (let i = 0; i < rawHeaders.length; i += 2) {
    if (!rawHeaders[i]!.startsWith(":")) headers.append(rawHeaders[i]!, rawHeaders[i + 1]!);
  }
  // HTTP/2 may send each cookie on its own, and `append` would join them with commas.
  if (incoming.headers.cookie) headers.set("cookie", incoming.headers.cookie);
  const { origin } = new URL(`${scheme}://${incoming.headers[":authority"] ?? (incoming.headers.host || "localhost")}`);
  const body = method === "GET" || method === "HEAD" ? null : bodyOf(incoming, signal);
  return new Request(url.startsWith("/") ? origin + url : url, { method, headers, body });
}

/** Unlike `Readable.toWeb`, it leaves the connection open for the answer when it is cancelled. */
function bodyOf(incoming: IncomingMessage, signal: AbortSignal): ReadableStream<Uint8Array> {
  const chunks = incoming.iterator({ destroyOnReturn: false });
  return new ReadableStream({
    start: (controller) => signal.addEventListener("abort", () => controller.error(new Error("the client hung up"))),
    async pull(controller) {
      const { done, value } = await chunks.next();
      if (!done) controller.enqueue(value);
      // HTTP/2 ends the body of a request that its client has cancelled as if it were whole.
      else if (incoming.aborted) controller.error(new Error("the client hung up"));
      else controller.close();
    },
  }, { highWaterMark: 0 });
}

/** Drops what the handler did not read of a body. Call it when the answer has left. */
export function discardBody(incoming: IncomingMessage): void {
  if (incoming.complete || incoming.destroyed) return;
  incoming.removeAllListeners("readable").resume();
  Deno.unrefTimer(setTimeout(() => incoming.complete || incoming.destroy(), DISCARD_MS));
}

/** Sends an answer as fast as the client takes it, until `signal` says that it has left. Rejects if the body fails. */
export async function sendAnswer(
  { status, headers, body }: Response,
  { outgoing, signal }: { outgoing: ServerResponse; signal: AbortSignal },
): Promise<void> {
  if (signal.aborted) return await body?.cancel();
  outgoing.statusCode = status;
  for (const [name, value] of headers) outgoing.setHeader(name, name === "set-cookie" ? headers.getSetCookie() : value);
  if (!body) return void outgoing.end();
  const reader = body.getReader();
  signal.addEventListener("abort", () => void reader.cancel().catch(() => {}));
  let { value: chunk } = await reader.read();
  if (signal.aborted) return;
  if (!chunk) return void outgoing.end();
  // A body that was whole from the start has ended with its one chunk, and goes out with its length.
  if (await Promise.race([reader.closed.then(() => true), Promise.resolve().then()])) {
    outgoing.setHeader("content-length", chunk.length);
    return void outgoing.end(chunk);
  }
  for (let bytes = 0; chunk && !signal.aborted; { value: chunk } = await reader.read()) {
    const confirms = (bytes += chunk.length) > UNCONFIRMED_BYTES;
    if (confirms) bytes = 0;
    if (!outgoing.write(chunk) || confirms) await taken(outgoing, { signal, confirms });
  }
  if (!signal.aborted) outgoing.end();
}

/** Resolves once more may be written, or the client has been dropped. */
async function taken(
  outgoing: ServerResponse & { stream?: Http2Stream },
  { signal, confirms }: { signal: AbortSignal; confirms: boolean },
): Promise<void> {
  const giveUp = setTimeout(() => outgoing.destroy(), UNREAD_MS);
  const { stream } = outgoing;
  if ((stream ?? outgoing).writableNeedDrain) await once(outgoing, "drain", { signal }).catch(() => {});
  if (confirms && stream?.session && !signal.aborted) {
    await Promise.race([new Promise((resolve) => stream.session!.ping(resolve)), once(signal, "abort")]).catch(
      () => {},
    );
  }
  clearTimeout(giveUp);
}
