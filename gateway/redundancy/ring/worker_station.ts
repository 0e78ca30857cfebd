import type { SpawnWorker } from "../../../data/store.ts";
import { plain } from "../../../messages/message.ts";
import { WorkerSupervisor } from "../../base/worker_supervisor.ts";
import { say } from "./messages.ts";
import type { FromStation, StartStation, StationSetup, ToStation } from "./worker_messages.ts";

/** Runs a station in the worker `ring`. What is sent before the worker is ready is dropped. */
export function workerStation(spawn: SpawnWorker): StartStation {
  return (setup, { tell, warn }) =>
    new WorkerSupervisor<StationSetup | ToStation, FromStation>(() => spawn("ring"), {
      firstMessages: () => [setup],
      onMessage: tell,
      onCrash: (reason) => warn(say.workerFailed({ cause: plain(reason) })),
    });
}
