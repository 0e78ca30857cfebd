import { MessageError } from "../messages/error.ts";
import { plain } from "../messages/message.ts";
import type {
  Done,
  Framing,
  Link,
  OptionValues,
  Point,
  PolledDriver,
  Problem,
  SimulatedDevice,
  Text,
  Wire,
} from "./driver.ts";
import { DeviceMemory } from "./memory.ts";

/** A device's options as the gateway would hand them to `driver`, with defaults filled in. */
export function optionsOf<O>(driver: PolledDriver<O>, values: OptionValues = {}): O {
  const defaults = Object.entries(driver.options).map(([key, spec]) => [key, spec.default]);
  return unlessProblem(driver.parseOptions({ ...Object.fromEntries(defaults), ...values }));
}

function unlessProblem<T>(result: T | Problem): T {
  if (typeof result === "object" && result !== null && "problem" in result) throw new MessageError(result.problem);
  return result;
}

/** For a driver's own tests and the builder's trials: its link and its simulator, joined by hand or directly, with no gateway and no clock. */
export class Loopback<O> {
  readonly device: SimulatedDevice<O> & { memory: DeviceMemory };
  readonly link: Link<O>;
  readonly requests: Uint8Array[] = [];
  readonly replies: Uint8Array[] = [];
  /** The traffic monitor's words in English: `>` sent, `<` received, `!` damaged. */
  readonly trace: string[] = [];
  /** The bytes of each line of the trace. */
  readonly traced: Uint8Array[] = [];
  /** The words of each line of the trace, without its mark. */
  readonly words: Text[] = [];
  /** While false, frames are only recorded, and the test delivers what it likes. */
  joined = true;
  toHost: (bytes: Uint8Array) => void = () => {};
  toDevice: (bytes: Uint8Array) => void = () => {};
  readonly #driver: PolledDriver<O>;
  readonly #timers = new Set<{ run(): void }>();
  readonly #underWay: Uint8Array[] = [];
  #deadline = new AbortController();

  constructor(driver: PolledDriver<O>, { framing, options }: { framing?: Framing; options?: OptionValues } = {}) {
    this.#driver = driver;
    this.device = { options: optionsOf(driver, options), memory: new DeviceMemory(), running: true, fault: 0 };
    const line: Omit<Wire, "send" | "onBytes"> = {
      framing: framing ?? driver.framings[0]!,
      charMs: 1,
      after: (_ms, run) => {
        const timer = { run };
        this.#timers.add(timer);
        return () => this.#timers.delete(timer);
      },
    };
    this.link = driver.link({
      ...line,
      send: (frame, inWords): undefined => {
        this.requests.push(frame);
        this.#record(">", frame, inWords?.() ?? plain(""));
        if (this.joined) this.#deliver(frame);
      },
      onBytes: (take) => this.toHost = take,
      note: (frame, valid, inWords) => this.#record(valid ? "<" : "!", frame.slice(), inWords()),
    }, this.device.options);
    driver.simulate?.({
      ...line,
      send: (frame): undefined => {
        this.replies.push(frame);
        if (this.joined) this.toHost(frame);
      },
      onBytes: (take) => this.toDevice = take,
    }, () => [this.device]);
  }

  #record(mark: ">" | "<" | "!", frame: Uint8Array, words: Text): void {
    this.traced.push(frame);
    this.words.push(words);
    this.trace.push(`${mark} ${words.en}`);
  }

  /** What the host sends while the device is still answering, such as an acknowledgement, waits its turn. */
  #deliver(frame: Uint8Array): void {
    if (this.#underWay.push(frame) > 1) return;
    for (; this.#underWay[0]; this.#underWay.shift()) this.toDevice(this.#underWay[0]);
  }

  /** What every request carries. */
  get request(): { signal: AbortSignal; timeoutMs: number } {
    return { signal: this.#deadline.signal, timeoutMs: 1000 };
  }

  /** The point of an address; throws its problem. */
  point(address: string): Point {
    return unlessProblem(this.#driver.locate(address, this.device.options));
  }

  /** The device's own bytes at an address. */
  memory(address: string, length: number): Uint8Array {
    return this.device.memory.view({ ...this.point(address), length });
  }

  /** Resolves to the bytes, or to the failure. */
  async read(address: string, length: number): Promise<number[] | Awaited<Done>> {
    const { area, offset } = this.point(address);
    const into = new Uint8Array(length);
    return await this.link.read(this.device.options, { ...this.request, block: { area, offset, length }, into }) ??
      [...into];
  }

  write(address: string, bytes: Iterable<number>): Done {
    const request = { ...this.request, point: this.point(address), bytes: Uint8Array.from(bytes) };
    return this.link.write(this.device.options, request);
  }

  /** Lets every timer run, and the open request's deadline pass. */
  wait(): void {
    for (const timer of [...this.#timers]) if (this.#timers.delete(timer)) timer.run();
    this.#deadline.abort();
    this.#deadline = new AbortController();
  }
}
