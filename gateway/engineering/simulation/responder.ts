import type { Cancel, PolledDriver } from "../../../drivers/driver.ts";
import { messageOf } from "../../../messages/error.ts";
import type { Clock } from "../../base/clock.ts";
import type { Log } from "../../base/log.ts";
import type { LineConfig } from "../../core/line/line_url.ts";
import { say } from "./messages.ts";
import type { PlantDevice } from "./plant_device.ts";

interface Setup {
  line: LineConfig;
  clock: Clock;
  log: Log;
  /** Puts an answer on the line, as from `startMs`. */
  answer(frame: Uint8Array, startMs: number): void;
}

/** Runs the drivers' simulators for the devices at one end of a line, and holds each answer for its device's delay. */
export class Responder {
  readonly #setup: Setup;
  readonly #receivers = new Map<PolledDriver, (bytes: Uint8Array) => void>();
  readonly #timers = new Set<Cancel>();
  /** A device answers in order: each of these has a frame waiting for its time, and maybe more behind it. */
  readonly #held = new Map<PlantDevice, { frame: Uint8Array; dueMs: number }[]>();
  #speaker: PlantDevice | undefined;
  /** When the bytes that are being handled were due. Answers count from then, so that late timers do not add up. */
  #heardMs: number | undefined;

  constructor(devices: readonly PlantDevice[], setup: Setup) {
    this.#setup = setup;
    for (const [driver, members] of Map.groupBy(devices, ({ driver }) => driver)) {
      const views = members.map((device) => device.watched(() => this.#speaker = device));
      this.#guarded(() =>
        driver.simulate?.({
          framing: setup.line.framing,
          charMs: setup.line.charMs,
          send: (frame) => void this.#send(frame),
          onBytes: (take) => void this.#receivers.set(driver, take),
          after: (ms, run) => this.#after(ms, run),
        }, () => views.filter((_, index) => members[index]!.powered))
      );
    }
  }

  receive(bytes: Uint8Array, dueMs: number): void {
    this.#heardMs = dueMs;
    for (const take of this.#receivers.values()) this.#guarded(() => take(bytes));
    this.#heardMs = undefined;
  }

  close(): void {
    this.#receivers.clear();
    for (const cancel of this.#timers) cancel();
  }

  #send(frame: Uint8Array): void {
    const device = this.#speaker;
    const nowMs = this.#heardMs ?? this.#setup.clock.now();
    if (!device || (device.delayMs === 0 && !this.#held.has(device))) return this.#setup.answer(frame, nowMs);
    const held = this.#held.getOrInsertComputed(device, () => []);
    const dueMs = Math.max(nowMs + device.delayMs, held.at(-1)?.dueMs ?? 0);
    if (held.push({ frame: frame.slice(), dueMs }) === 1) this.#release(device);
  }

  #release(device: PlantDevice): void {
    const held = this.#held.get(device)!;
    if (!held[0]) return void this.#held.delete(device);
    const { frame, dueMs } = held[0];
    this.#after(Math.max(0, dueMs - this.#setup.clock.now()), () => {
      held.shift();
      if (device.powered) this.#setup.answer(frame, dueMs);
      this.#release(device);
    });
  }

  #after(ms: number, run: () => void): Cancel {
    const cancel = this.#setup.clock.after(ms, () => {
      this.#timers.delete(cancel);
      this.#guarded(run);
    });
    this.#timers.add(cancel);
    return () => {
      this.#timers.delete(cancel);
      cancel();
    };
  }

  /** A plug-in's simulator may throw. */
  #guarded(run: () => void): void {
    try {
      run();
    } catch (error) {
      this.#setup.log.warn(say.simulatorFailed({ line: this.#setup.line.bus, cause: messageOf(error) }));
    }
    this.#speaker = undefined;
  }
}
