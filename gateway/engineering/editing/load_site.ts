import process from "node:process";
import { getHeapStatistics } from "node:v8";
import type { SpawnWorker } from "../../../data/store.ts";
import { MessageError, messageOf } from "../../../messages/error.ts";
import { plain } from "../../../messages/message.ts";
import { worded } from "../../../messages/worded.ts";
import type { Files } from "../../core/versions.ts";
import type { Footprint, Memory } from "../../site/footprint.ts";
import type { SiteReport } from "../../site/site.ts";
import { EditError } from "./draft.ts";
import type { Jobs } from "./jobs.ts";
import { say } from "./messages.ts";
import { unpackDevices } from "./site_pieces.ts";
import type { Printed, SiteMessage } from "./site_worker.ts";

const LIMIT_MS = 120_000;

/** Does a job in a short-lived worker, which takes the time and the memory of parsing with it. */
export async function inSiteWorker<J extends keyof Jobs>(
  job: J,
  { request, spawn }: { request: Parameters<Jobs[J]>[0]; spawn: SpawnWorker },
): Promise<Awaited<ReturnType<Jobs[J]>>> {
  const worker = spawn("site");
  const reply = Promise.withResolvers<Exclude<SiteMessage, "ready">>();
  const timer = setTimeout(() => reply.resolve({ error: say.tookTooLong({ seconds: LIMIT_MS / 1000 }) }), LIMIT_MS);
  worker.onmessage = ({ data }: MessageEvent<SiteMessage | Printed>) => {
    if (data === "ready") worker.postMessage({ job, request });
    else if ("stream" in data) console[data.stream === "stdout" ? "log" : "error"](data.text);
    else reply.resolve(data);
  };
  worker.onerror = (event) => {
    event.preventDefault();
    reply.resolve({ error: plain(event.message) });
  };
  const message = await reply.promise;
  clearTimeout(timer);
  worker.terminate();
  if ("error" in message) {
    throw message.kind ? new EditError(message.kind, message.error) : new MessageError(message.error);
  }
  if (message.pieces.length > 0) (message.answer as SiteReport).site!.devices = await unpackDevices(message.pieces);
  return message.answer as Awaited<ReturnType<Jobs[J]>>;
}

/** What this process has for a site, beside the one that it holds. A service or a container may have a limit of its own. */
export function memoryNow(held?: Footprint): Memory {
  const freeBytes = Math.min(
    process.availableMemory(),
    (process.constrainedMemory() || Infinity) - process.memoryUsage.rss(),
  );
  return { heapBytes: getHeapStatistics().heap_size_limit, freeBytes, held };
}

/** Reads a site file, with `files` in place of those on disk. Never rejects. */
export function loadSite(
  path: string,
  spawn: SpawnWorker,
  { files, memory = memoryNow() }: { files?: Files; memory?: Memory } = {},
): Promise<SiteReport> {
  return inSiteWorker("read", { request: { path, files, memory }, spawn }).catch((error) => {
    const message = worded("message", say.unreadable({ cause: messageOf(error) }));
    return { problems: [{ file: path, line: 1, column: 1, where: "", ...message, severity: "error" }], files: {} };
  });
}
