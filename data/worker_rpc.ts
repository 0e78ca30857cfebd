/** Typed requests and replies between a thread and one of its workers. */

import { MessageError, messageOf } from "../messages/error.ts";
import { type Message, plain } from "../messages/message.ts";
import { say } from "./messages.ts";

type Methods<T> = { [K in keyof T]: (argument: never) => unknown };
type ArgumentOf<F> = F extends (argument: infer A) => unknown ? A : never;
type ResultOf<F> = F extends (argument: never) => infer R ? Awaited<R> : never;

/** An interface of promises, as the worker behind it implements it. */
export type Served<T extends Methods<T>> = { [M in keyof T]: (argument: Parameters<T[M]>[0]) => ResultOf<T[M]> };

type Request = { id: number; method: string; argument: unknown };
type ToWorker = Request | { setup: unknown };
type FromWorker = { ready: true } | { notice: unknown } | { id: number; result?: unknown; error?: Message };

interface Call {
  request: Request;
  transfer: Transferable[];
  resolve(result: unknown): void;
  reject(error: Error): void;
}

interface WorkerClientOptions<Setup, Notice> {
  /** Names the worker in errors. */
  name: string;
  /** Handed to {@link serveRequests} each time that the worker starts. */
  setup: Setup;
  onNotice?(notice: Notice): void;
  onCrash?(error: Error): void;
  /** Told of each call, and gives what is told of its end. */
  onCall?(method: string): (() => void) | undefined;
  /** Calls beyond this many unanswered ones are refused. */
  maxPending?: number;
}

/** Calls a worker's methods. The first call starts the worker, and so does the first call after a crash. */
export class WorkerClient<Api extends Methods<Api>, Setup = undefined, Notice = never> {
  readonly #spawn: () => Worker;
  readonly #options: WorkerClientOptions<Setup, Notice>;
  readonly #calls = new Map<number, Call>();
  #worker: Worker | undefined;
  #ready = false;
  #closed = false;
  #nextId = 0;
  #refused = 0;

  constructor(spawn: () => Worker, options: WorkerClientOptions<Setup, Notice>) {
    this.#spawn = spawn;
    this.#options = options;
  }

  /** Rejects with the method's error, or when the worker crashes or is closed first. Nothing is ever sent twice. */
  call<M extends keyof Api & string>(
    method: M,
    argument: ArgumentOf<Api[M]>,
    { transfer = [] }: { transfer?: Transferable[] } = {},
  ): Promise<ResultOf<Api[M]>> {
    const { name, maxPending = 20_000 } = this.#options;
    let ended: (() => void) | undefined;
    return new Promise<ResultOf<Api[M]>>((resolve, reject) => {
      if (this.#closed) throw new MessageError(say.workerClosed({ name }));
      if (this.#calls.size >= maxPending) {
        throw new MessageError(say.workerBusy({ name, waiting: maxPending, refused: ++this.#refused }));
      }
      this.#worker ??= this.#start();
      const call = { request: { id: this.#nextId++, method, argument }, transfer, resolve, reject } as Call;
      this.#calls.set(call.request.id, call);
      ended = this.#options.onCall?.(method);
      if (this.#ready) this.#send(call);
    }).finally(() => ended?.());
  }

  /** Ends a worker that has nothing to do. The next call starts it again. */
  rest(): void {
    if (this.#calls.size === 0) this.#end(new MessageError(say.workerClosed({ name: this.#options.name })));
  }

  /** Ends the worker at once. */
  close(): void {
    this.#closed = true;
    this.#end(new MessageError(say.workerClosed({ name: this.#options.name })));
  }

  #start(): Worker {
    const worker = this.#spawn();
    worker.onmessage = ({ data }: MessageEvent<FromWorker>) => {
      if (worker === this.#worker) this.#take(data);
    };
    worker.onerror = (event) => {
      // Unless it is prevented, a worker's error ends the whole process.
      event.preventDefault();
      if (worker !== this.#worker) return;
      const error = new MessageError(say.workerCrashed({ name: this.#options.name, cause: plain(event.message) }));
      this.#end(error);
      this.#options.onCrash?.(error);
    };
    return worker;
  }

  #take(message: FromWorker): void {
    if ("notice" in message) return this.#options.onNotice?.(message.notice as Notice);
    if ("ready" in message) {
      this.#ready = true;
      this.#worker!.postMessage({ setup: this.#options.setup });
      for (const call of this.#calls.values()) this.#send(call);
      return;
    }
    const call = this.#calls.get(message.id);
    this.#calls.delete(message.id);
    if (message.error === undefined) call?.resolve(message.result);
    else call?.reject(new MessageError(message.error));
  }

  #send(call: Call): void {
    try {
      this.#worker!.postMessage(call.request, call.transfer);
    } catch (error) {
      this.#calls.delete(call.request.id);
      call.reject(error as Error);
    }
  }

  #end(error: Error): void {
    this.#worker?.terminate();
    this.#worker = undefined;
    this.#ready = false;
    for (const call of this.#calls.values()) call.reject(error);
    this.#calls.clear();
  }
}

/** In a worker: answers a {@link WorkerClient} with the methods that `create` gives. They start in the order called. */
export function serveRequests<Api extends Methods<Api>, Setup = undefined, Notice = never>(
  create: (setup: Setup, notify: (notice: Notice) => void) => Api,
): void {
  const scope = self as unknown as {
    onmessage: (event: MessageEvent<ToWorker>) => void;
    postMessage(message: FromWorker): void;
  };
  let methods: Api;
  const answer = async ({ id, method, argument }: Request): Promise<void> => {
    try {
      scope.postMessage({ id, result: await methods[method as keyof Api](argument as never) });
    } catch (error) {
      scope.postMessage({ id, error: messageOf(error) });
    }
  };
  scope.onmessage = ({ data }) => {
    if ("id" in data) answer(data);
    else methods = create(data.setup as Setup, (notice) => scope.postMessage({ notice }));
  };
  scope.postMessage({ ready: true });
}
