import type { Cancel, Done, Failure, OptionValues, Point, Port, Request, Wire } from "../driver.ts";
import { hexBytes } from "../hex.ts";
import { DeviceMemory } from "../memory.ts";
import { locate } from "./addresses.ts";
import { encodeMessage, type Frame, FrameParser } from "./frames.ts";
import { Df1Link } from "./link.ts";
import { type Df1Options, parseOptions } from "./options.ts";
import { decodeBody, encodeBody, type PcccMessage, replyTo } from "./pccc.ts";
import type { Controller } from "./simulated_controller.ts";
import { simulateWith } from "./simulator.ts";

interface Clock {
  now(): number;
  after(ms: number, run: () => void): Cancel;
  settle<T>(promise: Promise<T>): Promise<T>;
}

interface Settings {
  options?: OptionValues;
  charMs?: number;
  timeoutMs?: number;
  firstTns?: number;
  /** What arrives in place of a byte. */
  damage?: (byte: number) => number[];
}

type Side = "host" | "plc";

/** Options with their defaults. */
export function optionsOf(values: OptionValues = {}): Df1Options {
  const options = parseOptions(values);
  if ("problem" in options) throw new Error(options.problem.en);
  return options;
}

/** A controller whose memory holds zeroes. */
export function controllerOf(values?: OptionValues): Controller & { memory: DeviceMemory } {
  return { options: optionsOf(values), memory: new DeviceMemory(), running: true, fault: 0 };
}

/** For tests: a link on a line that carries one character at a time, with a simulator or a script at its far end. */
export class TestBench {
  readonly options: Df1Options;
  readonly link: Df1Link;
  readonly plc: Wire;
  /** What the host sent. */
  readonly sent: { hex: string; inWords: string; atMs: number }[] = [];
  readonly notes: string[] = [];
  /** How often one end began while the other was sending. */
  overlaps = 0;
  /** What the host's port answers to a send. */
  portFailure: Failure | undefined;
  /** Whether the last request ran into its deadline. */
  expired = false;
  readonly #takers: Partial<Record<Side, (bytes: Uint8Array) => void>> = {};
  readonly #busyUntilMs = { host: 0, plc: 0 };

  constructor(readonly clock: Clock, readonly settings: Settings = {}) {
    this.options = optionsOf(settings.options);
    this.plc = this.#wire("plc");
    const wire = this.#wire("host");
    const port: Port = {
      ...wire,
      send: (frame, inWords) => {
        if (this.portFailure) return this.portFailure;
        this.sent.push({ hex: hexBytes(frame), inWords: inWords!().en, atMs: clock.now() });
        return wire.send(frame);
      },
      note: (_frame, valid, inWords) => this.notes.push(`${valid ? "" : "! "}${inWords().en}`),
    };
    this.link = new Df1Link(port, { ...this.options, firstTns: settings.firstTns ?? 1 });
  }

  /** What the host sent, a word for each frame: `read ENQ ACK`. */
  get talk(): string {
    return this.sent.map(({ inWords }) => /^(?:node \d+:? )?(\w+)/.exec(inWords)![1]).join(" ");
  }

  #wire(side: Side): Wire {
    const { charMs = 0.5, damage = (byte) => [byte] } = this.settings;
    const other = side === "host" ? "plc" : "host";
    const send = (frame: Uint8Array): undefined => {
      const nowMs = this.clock.now();
      if (this.#busyUntilMs[other] > nowMs + 1e-6) this.overlaps++;
      for (const byte of frame) {
        const atMs = this.#busyUntilMs[side] = Math.max(this.#busyUntilMs[side], nowMs) + charMs;
        const bytes = new Uint8Array(damage(byte));
        if (bytes.length > 0) this.clock.after(atMs - nowMs, () => this.#takers[other]?.(bytes));
      }
    };
    const after = this.clock.after.bind(this.clock);
    return { framing: "serial", charMs, send, after, onBytes: (take) => this.#takers[side] = take };
  }

  /** Puts the simulator at the far end. */
  simulate(controllers: Controller[], { detectsDuplicates = true } = {}): this {
    simulateWith(this.plc, { controllers: () => controllers, detectsDuplicates });
    return this;
  }

  /** Puts a script at the far end: each step answers the host's next frame, other than its ACKs. */
  script(...steps: ((command: PcccMessage) => Iterable<number> | void)[]): this {
    let command: PcccMessage;
    const parser = new FrameParser(this.options, (frame: Frame) => {
      if (frame.kind === "message") command = decodeBody(frame.body);
      if (frame.kind !== "ack") this.plc.send(new Uint8Array([...steps.shift()?.(command) ?? []]));
    });
    this.plc.onBytes((bytes) => parser.push(bytes));
    return this;
  }

  /** The frame of a reply to `command`. */
  reply(
    command: PcccMessage,
    { data = [], ...changes }: Partial<Omit<PcccMessage, "data">> & { data?: number[] } = {},
  ): number[] {
    const message = { ...replyTo(command, { sts: 0, data: new Uint8Array(data) }), ...changes };
    return [...encodeMessage(encodeBody(message), { check: this.options.check })];
  }

  /** The bytes at an address in hex, or the failure. */
  async read(address: string, { length = 2, device = this.options } = {}): Promise<string | Failure> {
    const into = new Uint8Array(length);
    const { area, offset } = pointOf(address, device);
    const failure = await this.ask((request) =>
      this.link.read(device, { ...request, block: { area, offset, length }, into })
    );
    return failure ?? hexBytes(into);
  }

  write(address: string, bytes: Iterable<number>): Done {
    const what = { point: pointOf(address, this.options), bytes: new Uint8Array([...bytes]) };
    return this.ask((request) => this.link.write(this.options, { ...request, ...what }));
  }

  /** Runs one request under a deadline, as the gateway does. */
  async ask(run: (request: Request) => Done): Done {
    const { timeoutMs = 1000, charMs = 0.5 } = this.settings;
    const deadline = new AbortController();
    const cancel = this.clock.after(timeoutMs + 50 * charMs, () => deadline.abort());
    const failure = await this.clock.settle(run({ signal: deadline.signal, timeoutMs }));
    cancel();
    this.expired = deadline.signal.aborted;
    return failure;
  }
}

/** The point of a good address. */
export function pointOf(address: string, device: Df1Options): Point {
  const point = locate(address, device);
  if ("problem" in point) throw new Error(point.problem.en);
  return point;
}
