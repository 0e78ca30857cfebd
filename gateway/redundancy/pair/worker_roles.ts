import { join } from "node:path";
import type { SpawnWorker } from "../../../data/store.ts";
import { plain } from "../../../messages/message.ts";
import { WorkerSupervisor } from "../../base/worker_supervisor.ts";
import { say } from "./messages.ts";
import type { WorkerStart } from "./pair_worker.ts";
import type { FromRoles, StartRoles, ToRoles } from "./worker_messages.ts";

/** Runs a node's roles in the worker `pair`, which keeps the term in the data folder. */
export function workerRoles({ spawn, folder }: { spawn: SpawnWorker; folder: string }): StartRoles {
  return (setup, { shared, tell }) => {
    const start: WorkerStart = { setup, buffer: shared.buffer, termFile: join(folder, "pair.json") };
    /** What a worker must be told again after a restart. */
    const standing = new Map<string, ToRoles>();
    const worker = new WorkerSupervisor<WorkerStart | ToRoles, FromRoles>(() => spawn("pair"), {
      firstMessages: () => [start, ...standing.values()],
      onMessage: tell,
      onCrash(reason) {
        shared.rightUntilMs = 0;
        tell({ kind: "warning", message: say.workerFailed({ cause: plain(reason) }) });
        const dropped = { forged: 0, replayed: 0, short: 0, foreign: 0 };
        tell({
          kind: "status",
          status: { node: setup.node, role: "starting", term: 0, paths: {}, dropped, problems: [] },
          handedIdle: false,
        });
      },
    });
    return {
      close() {
        worker.close();
        shared.rightUntilMs = 0;
      },
      send(message) {
        if (message.kind === "host" || message.kind === "witness") standing.set(message.kind, message);
        worker.send(message);
      },
    };
  };
}
