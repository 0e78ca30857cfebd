import { join } from "node:path";
import type { SpawnWorker } from "../../../data/store.ts";
import type { FromRoles, StartRoles, ToRoles } from "./messages.ts";
import type { WorkerStart } from "./pair_worker.ts";

const RESTART_MS = 1000;

/** Runs a node's roles in the worker `pair`, which keeps the term in the data folder. */
export function workerRoles({ spawn, folder }: { spawn: SpawnWorker; folder: string }): StartRoles {
  return (setup, { shared, tell }) => {
    /** What a worker must be told again after a restart. */
    const standing = new Map<string, ToRoles>();
    let worker: Worker;
    let ready = false;
    let restart: ReturnType<typeof setTimeout> | undefined;

    function start(): void {
      worker = spawn("pair");
      worker.onmessage = ({ data }: MessageEvent<FromRoles | "ready">) => {
        if (data !== "ready") return tell(data);
        ready = true;
        worker.postMessage({ setup, buffer: shared.buffer, termFile: join(folder, "pair.json") } satisfies WorkerStart);
        for (const message of standing.values()) worker.postMessage(message);
      };
      worker.onerror = (event) => {
        event.preventDefault();
        close();
        tell({ kind: "warning", message: `the pair's worker failed, and starts again: ${event.message}` });
        const dropped = { forged: 0, replayed: 0, short: 0, foreign: 0 };
        tell({
          kind: "status",
          status: { node: setup.node, role: "starting", term: 0, paths: {}, dropped, problems: [] },
          handedIdle: false,
        });
        restart = setTimeout(start, RESTART_MS);
      };
    }

    function close(): void {
      ready = false;
      clearTimeout(restart);
      worker.terminate();
      shared.rightUntilMs = 0;
    }

    start();
    return {
      close,
      send(message) {
        if (message.kind === "host" || message.kind === "witness") standing.set(message.kind, message);
        if (ready) worker.postMessage(message);
      },
    };
  };
}
