import type { SpawnWorker } from "../../../data/store.ts";
import type { FromStation, StartStation } from "./messages.ts";

const RESTART_MS = 1000;

/** Runs a station in the worker `ring`. What is sent before the worker is ready is dropped. */
export function workerStation(spawn: SpawnWorker): StartStation {
  return (setup, { tell, warn }) => {
    let worker: Worker;
    let ready = false;
    let restart: ReturnType<typeof setTimeout> | undefined;

    function start(): void {
      worker = spawn("ring");
      worker.onmessage = ({ data }: MessageEvent<FromStation | "ready">) => {
        if (data !== "ready") return tell(data);
        ready = true;
        worker.postMessage(setup);
      };
      worker.onerror = (event) => {
        event.preventDefault();
        close();
        warn(`the ring's worker failed, and starts again: ${event.message}`);
        restart = setTimeout(start, RESTART_MS);
      };
    }

    function close(): void {
      ready = false;
      clearTimeout(restart);
      worker.onmessage = null;
      worker.terminate();
    }

    start();
    return { close, send: (message) => void (ready && worker.postMessage(message)) };
  };
}
