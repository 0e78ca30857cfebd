const RESTART_MS = 1000;
const START_MS = 30_000;

interface WorkerSupervisorOptions<To, From> {
  /** What a worker is sent first, each time that one is ready. */
  firstMessages(): To[];
  onMessage(message: From): void;
  /** The worker has been ended or could not start, and the next starts in a second. */
  onCrash(reason: string): void;
}

/** Keeps a worker running until it is closed. The worker must post `"ready"` once it listens. */
export class WorkerSupervisor<To, From> {
  readonly #spawn: () => Worker;
  readonly #options: WorkerSupervisorOptions<To, From>;
  #worker: Worker | undefined;
  #ready = false;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(spawn: () => Worker, options: WorkerSupervisorOptions<To, From>) {
    this.#spawn = spawn;
    this.#options = options;
    this.#start();
  }

  /** Drops the message while no worker is ready. */
  send(message: To): void {
    if (this.#ready) this.#worker!.postMessage(message);
  }

  /** Ends the worker at once, and starts no other. */
  close(): void {
    this.#ready = false;
    clearTimeout(this.#timer);
    if (this.#worker) this.#worker.onmessage = null;
    this.#worker?.terminate();
    this.#worker = undefined;
  }

  #start(): void {
    try {
      this.#worker = this.#spawn();
    } catch (error) {
      // The owner may still be in the constructor.
      this.#timer = setTimeout(() => this.#crashed(error instanceof Error ? error.message : String(error)));
      return;
    }
    this.#timer = setTimeout(() => this.#crashed(`it did not start within ${START_MS / 1000} s`), START_MS);
    this.#worker.onmessage = ({ data }: MessageEvent<From | "ready">) => {
      if (data !== "ready") return this.#options.onMessage(data);
      clearTimeout(this.#timer);
      this.#ready = true;
      for (const message of this.#options.firstMessages()) this.send(message);
    };
    this.#worker.onerror = (event) => {
      // Unless it is prevented, a worker's error ends the whole process.
      event.preventDefault();
      this.#crashed(event.message);
    };
  }

  #crashed(reason: string): void {
    this.close();
    this.#timer = setTimeout(() => this.#start(), RESTART_MS);
    this.#options.onCrash(reason);
  }
}
