import type { Message } from "../../../messages/message.ts";
import type { DeviceConfig } from "../devices/config.ts";
import { devicesByBus } from "../devices/lines_of.ts";
import type { Bus } from "../line/bus.ts";
import type { Access } from "../line/gate.ts";
import type { LineConfig } from "../line/line_url.ts";
import type { Device } from "./device.ts";

/** How long a request under way may take to end, beyond its own timeout and the quiet after it. */
const DRAIN_MS = 2000;

type Reasons = Record<Target["kind"], ReadonlyMap<string, Message>>;

interface OutOfScanOptions {
  devices(): Iterable<Device>;
  buses: ReadonlyMap<string, Bus>;
  /** What this node would do with a line that is in scan. */
  access(line: LineConfig): Access;
}

/** Which devices and lines are out of scan. It closes each line that no device in scan needs. */
export class OutOfScan {
  readonly #options: OutOfScanOptions;
  #reasons: Reasons = { device: new Map(), line: new Map() };
  #members = new Map<string, { name: string }[]>();
  /** Each line that is closed, or soon will be, for this cause. */
  readonly #freed = new WeakMap<Bus, Promise<void>>();

  constructor(options: OutOfScanOptions) {
    this.#options = options;
  }

  /** Resolves once the lines that this frees are closed. */
  set(reasons: Reasons): Promise<void> {
    this.#reasons = reasons;
    return this.follow();
  }

  /** Takes note of a site's devices, before any of its lines is opened. */
  plan(configs: readonly DeviceConfig[]): void {
    this.#members = devicesByBus(configs);
  }

  /** Why a device is not asked on a line. */
  ofDeviceLine(device: string, bus: string): Message | undefined {
    return this.#reasons.device.get(device) ?? this.#reasons.line.get(bus);
  }

  /** Why a line is not needed. */
  ofLine(bus: string): Message | undefined {
    const reasons = this.#members.get(bus)?.map(({ name }) => this.ofDeviceLine(name, bus));
    return reasons?.every(Boolean) ? reasons[0] : undefined;
  }

  /** What to do with a bus that is being made, or whose node has changed its role. */
  access(line: LineConfig): Access {
    return this.ofLine(line.bus) ? "closed" : this.#options.access(line);
  }

  /** Takes note of a new bus, which is closed from the start if it is not needed. */
  admit(bus: Bus): Bus {
    if (this.ofLine(bus.line.bus)) this.#freed.set(bus, Promise.resolve());
    return bus;
  }

  /** Brings the running devices and lines into step. */
  async follow(): Promise<void> {
    const { devices, buses } = this.#options;
    for (const device of devices()) device.followOutOfScan();
    await Promise.all([...buses.values()].map((bus) => {
      if (this.ofLine(bus.line.bus)) return this.#freed.getOrInsertComputed(bus, () => this.#free(bus));
      // Whatever used the port meanwhile may still be owed an answer, so the line does not count as idle.
      if (this.#freed.delete(bus)) bus.allow(this.access(bus.line), { idle: false });
    }));
  }

  /** A write under way still gets its outcome, and the next user of the port hears no late answer. */
  async #free(bus: Bus): Promise<void> {
    const { devices, buses } = this.#options;
    const users = [...devices()].filter(({ lines }) => lines.some((deviceLine) => deviceLine.bus === bus));
    await bus.drain(DRAIN_MS + 2 * Math.max(0, ...users.map(({ config }) => config.timeoutMs)));
    if (this.#freed.has(bus) && buses.get(bus.line.bus) === bus) bus.allow("closed", { idle: true });
  }
}

/** A device by its name, or a line by its name in `/api/lines`. */
export interface Target {
  kind: "device" | "line";
  name: string;
}
