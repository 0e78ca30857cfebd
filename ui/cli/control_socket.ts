/** How a command reaches the gateway that holds a data folder: HTTP on a socket that only the folder's owner can open. */

import { chmodSync, closeSync, existsSync, mkdirSync, openSync, rmSync } from "node:fs";
import { join } from "node:path";
import { messageOf } from "../../messages/error.ts";

/** By name. What one throws reaches the command as an error with the same message. */
export type ControlHandlers = Record<string, (request: Request) => Promise<Response>>;

const FOLDER = "control";
const MAX_PATH_BYTES = 100;

/** Call it only while holding the folder's lock. Gives the way to stop. */
export function serveControl(dataFolder: string, handlers: ControlHandlers): () => Promise<void> {
  const folder = join(dataFolder, FOLDER);
  mkdirSync(folder, { recursive: true });
  chmodSync(folder, 0o700);
  const { path, release } = socketIn(folder);
  // One that a killed gateway left behind.
  rmSync(path, { force: true });
  const server = Deno.serve({ path, onListen() {} }, async (request) => {
    const name = new URL(request.url).pathname.slice(1);
    try {
      if (!Object.hasOwn(handlers, name)) throw new Error(`the running gateway does not know "${name}" (upgrade it)`);
      return await handlers[name]!(request);
    } catch (error) {
      return new Response(messageOf(error), { status: 500 });
    }
  });
  return async () => {
    await server.shutdown();
    rmSync(path, { force: true });
    release();
  };
}

/** Asks the gateway that runs on this folder. Gives nothing if none listens there. */
export async function askControl(
  dataFolder: string,
  { name, body }: { name: string; body?: BodyInit },
): Promise<Response | undefined> {
  const folder = join(dataFolder, FOLDER);
  if (!existsSync(folder)) return undefined;
  const { path, release } = socketIn(folder);
  try {
    if (!await listens(path)) return undefined;
    const client = Deno.createHttpClient({ proxy: { transport: "unix", path }, poolMaxIdlePerHost: 0 });
    const request = { method: "POST", body, client };
    const response = await fetch(`http://localhost/${name}`, request).finally(() => client.close());
    if (response.ok) return response;
    throw new Error(await response.text());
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
    throw new Error(`cannot reach the gateway at ${path} (run this as the gateway's account): ${messageOf(error)}`);
  }
}

/** A socket's path may be only some 100 bytes long, so a deep folder is named by a descriptor. */
function socketIn(folder: string): { path: string; release(): void } {
  const path = join(folder, "socket");
  if (new TextEncoder().encode(path).length <= MAX_PATH_BYTES) return { path, release() {} };
  const descriptor = openSync(folder, "r");
  return { path: `/proc/self/fd/${descriptor}/socket`, release: () => closeSync(descriptor) };
}
