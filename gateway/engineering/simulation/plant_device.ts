import type { Block, PolledDriver, SimulatedDevice } from "../../../drivers/driver.ts";
import { DeviceMemory } from "../../../drivers/memory.ts";
import type { Clock } from "../../base/clock.ts";

/** A write that reached a device's memory. */
interface ReceivedWrite extends Block {
  bytes: Uint8Array;
  atMs: number;
  /** The host that sent it, where hosts have names. */
  from?: string;
}

const WRITES_KEPT = 1000;

/** One simulated device, whichever lines lead to it. Change its fields at any time. */
export class PlantDevice implements SimulatedDevice<unknown> {
  readonly driver: PolledDriver;
  readonly options: unknown;
  readonly memory = new DeviceMemory();
  readonly areas: Set<string> = new Set();
  powered = true;
  running = true;
  fault = 0;
  /** How long it thinks before an answer that needs its memory or its mode. */
  delayMs = 0;
  /** The latest writes, oldest first. */
  readonly writes: ReceivedWrite[] = [];
  writeCount = 0;
  /** The name of the host that it last heard. */
  caller: string | undefined;
  /** Told of each read of its memory by a host. */
  onRead: ((block: Block) => void) | undefined;

  constructor(driver: PolledDriver, { options, clock }: { options: unknown; clock: Clock }) {
    this.driver = driver;
    this.options = options;
    this.memory.onWrite = (block, bytes) => {
      this.writeCount++;
      const write = { ...block, bytes: bytes.slice(), atMs: clock.now(), from: this.caller };
      if (this.writes.push(write) > WRITES_KEPT) this.writes.shift();
    };
  }

  /** The device as a simulator sees it. `touched` is the only sign of which device an answer comes from. */
  watched(touched: () => void): SimulatedDevice<unknown> {
    const touch = (): this => (touched(), this);
    return {
      options: this.options,
      areas: this.areas,
      memory: {
        read: (block) => (this.onRead?.(block), touch().memory.read(block)),
        write: (point, bytes) => touch().memory.write(point, bytes),
      },
      get running() {
        return touch().running;
      },
      set running(running) {
        touch().running = running;
      },
      get fault() {
        return touch().fault;
      },
      set fault(fault) {
        touch().fault = fault;
      },
    };
  }
}
