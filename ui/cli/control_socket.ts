/** How a command reaches the gateway that holds a data folder: HTTP on a socket that only the folder's owner can open. */

import { join } from "node:path";
import type { Log } from "../../gateway/base/log.ts";
import { os } from "../../gateway/os/os.ts";
import { messageOf } from "../../messages/error.ts";
import { say } from "./messages.ts";

/** By name. What one throws reaches the command as an error with the same message. */
type ControlHandlers = Record<string, (request: Request) => Promise<Response>>;

const FOLDER = "control";

/** Call it only while holding the folder's lock. Gives the way to stop. */
export function serveControl(
  dataFolder: string,
  { handlers, log }: { handlers: ControlHandlers; log: Log },
): () => Promise<void> {
  return os.control.serve(join(dataFolder, FOLDER), {
    async handle(request) {
      const name = new URL(request.url).pathname.slice(1);
      try {
        if (!Object.hasOwn(handlers, name)) throw new Error(`the running gateway does not know "${name}" (upgrade it)`);
        return await handlers[name]!(request);
      } catch (error) {
        return new Response(messageOf(error).en, { status: 500 });
      }
    },
    died: (error) => log.warn(say.controlSocketDied({ cause: messageOf(error) })),
  });
}

/** Asks the gateway that runs on this folder. Gives nothing if none listens there. */
export async function askControl(
  dataFolder: string,
  request: { name: string; body?: BodyInit },
): Promise<Response | undefined> {
  const response = await os.control.post(join(dataFolder, FOLDER), request);
  if (response && !response.ok) throw new Error(await response.text());
  return response;
}
