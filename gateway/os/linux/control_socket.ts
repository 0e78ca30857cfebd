import { chmodSync, closeSync, existsSync, mkdirSync, openSync, rmSync } from "node:fs";
import { join } from "node:path";
import { messageOf } from "../../../messages/error.ts";
import { systemClock, within } from "../../base/clock.ts";
import type { ControlService } from "../contract/control_socket.ts";

const MAX_PATH_BYTES = 100;
const RESTART_MS = 500;
/** For the requests that are under way at a stop. */
const STOP_GRACE = { clock: systemClock, limitMs: 5000 };

/** Serves HTTP on a Unix socket, in a folder that only its owner can open. Gives the way to stop. */
export function serveOnSocket(folder: string, { handle, died }: ControlService): () => Promise<void> {
  mkdirSync(folder, { recursive: true });
  chmodSync(folder, 0o700);
  const { path, release } = socketIn(folder);
  let [stopped, server] = [false, start()];
  function start(): Deno.HttpServer {
    // One that a killed gateway, or a server that died, left behind.
    rmSync(path, { force: true });
    const server = Deno.serve({ path, onListen() {} }, handle);
    server.finished.catch((error) => {
      died(error);
      restart();
    });
    return server;
  }
  function restart(): void {
    Deno.unrefTimer(setTimeout(() => {
      try {
        if (!stopped) server = start();
      } catch {
        restart();
      }
    }, RESTART_MS));
  }
  return async () => {
    stopped = true;
    await within(server.shutdown(), STOP_GRACE);
    rmSync(path, { force: true });
    release();
  };
}

/** Posts to the socket in a folder. Gives nothing if no one listens there. */
export async function postToSocket(
  folder: string,
  { name, body }: { name: string; body?: BodyInit },
): Promise<Response | undefined> {
  if (!existsSync(folder)) return undefined;
  const { path, release } = socketIn(folder);
  try {
    if (!await listens(path)) return undefined;
    const client = Deno.createHttpClient({ proxy: { transport: "unix", path }, poolMaxIdlePerHost: 0 });
    const request = { method: "POST", body, client };
    return await fetch(`http://localhost/${name}`, request).finally(() => client.close());
  } finally {
    release();
  }
}

async function listens(path: string): Promise<boolean> {
  try {
    (await Deno.connect({ transport: "unix", path })).close();
    return true;
  } catch (error) {
    if (error instanceof Deno.errors.NotFound || error instanceof Deno.errors.ConnectionRefused) return false;
    throw new Error(`cannot reach the gateway at ${path} (run this as the gateway's account): ${messageOf(error).en}`);
  }
}

/** A socket's path may be only some 100 bytes long, so a deep folder is named by a descriptor. */
function socketIn(folder: string): { path: string; release(): void } {
  const path = join(folder, "socket");
  if (new TextEncoder().encode(path).length <= MAX_PATH_BYTES) return { path, release() {} };
  const descriptor = openSync(folder, "r");
  return { path: `/proc/self/fd/${descriptor}/socket`, release: () => closeSync(descriptor) };
}
