const RESTART_MS = 1000;

interface WorkerSupervisorOptions<To, From> {
  /** What a worker is sent first, each time that one is ready. */
  firstMessages(): To[];
  onMessage(message: From): void;
  /** The worker has been ended, and the next starts in a second. */
  onCrash(reason: string): void;
}

/** Keeps a worker running until it is closed. The worker must post `"ready"` once it listens. */
export class WorkerSupervisor<To, From> {
  readonly #spawn: () => Worker;
  readonly #options: WorkerSupervisorOptions<To, From>;
  #worker: Worker;
  #ready = false;
  #restart: ReturnType<typeof setTimeout> | undefined;

  constructor(spawn: () => Worker, options: WorkerSupervisorOptions<To, From>) {
    this.#spawn = spawn;
    this.#options = options;
    this.#worker = this.#start();
  }

  /** Drops the message while no worker is ready. */
  send(message: To): void {
    if (this.#ready) this.#worker.postMessage(message);
  }

  /** Ends the worker at once, and starts no other. */
  close(): void {
    this.#ready = false;
    clearTimeout(this.#restart);
    this.#worker.onmessage = null;
    this.#worker.terminate();
  }

  #start(): Worker {
    const worker = this.#spawn();
    worker.onmessage = ({ data }: MessageEvent<From | "ready">) => {
      if (data !== "ready") return this.#options.onMessage(data);
      this.#ready = true;
      for (const message of this.#options.firstMessages()) worker.postMessage(message);
    };
    worker.onerror = (event) => {
      // Unless it is prevented, a worker's error ends the whole process.
      event.preventDefault();
      this.close();
      this.#restart = setTimeout(() => this.#worker = this.#start(), RESTART_MS);
      this.#options.onCrash(event.message);
    };
    return worker;
  }
}
