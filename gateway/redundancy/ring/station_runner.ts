import type { Buffer } from "node:buffer";
import type { Cancel } from "../../../drivers/driver.ts";
import type { Clock } from "../../base/clock.ts";
import type { Side } from "../../core/devices/config.ts";
import type { RingNode } from "./api.ts";
import { Station, type StationEvent } from "./station.ts";
import { timingOf } from "./timing.ts";
import type { FromStation, StationSetup } from "./worker_messages.ts";

interface RunnerPorts {
  clock: Clock;
  newRun(): string;
  broadcast(copies: Record<Side, Buffer>): void;
  /** On both media. */
  send(bytes: Buffer, to: RingNode): void;
  tell(message: FromStation): void;
}

/** Gives a station its clock and its wires, for as long as this node leads. */
export class StationRunner {
  station: Station | undefined;
  readonly #setup: StationSetup;
  readonly #ports: RunnerPorts;
  readonly #graceMs: number;
  #timer: { atMs: number; cancel: Cancel } | undefined;

  constructor(setup: StationSetup, ports: RunnerPorts) {
    this.#setup = setup;
    this.#ports = ports;
    this.#graceMs = timingOf(setup.config).graceMs;
  }

  take(event: StationEvent): void {
    const { clock, newRun, broadcast, send, tell } = this.#ports;
    const nowMs = clock.now();
    if (event.kind === "host") {
      if (!event.leads) return this.stop();
      this.station ??= new Station(this.#setup, { run: newRun(), selection: event.selection, nowMs });
    }
    if (!this.station) return;
    for (const effect of this.station.step(event, nowMs)) {
      if (effect.kind === "frame") broadcast(effect.copies);
      else if (effect.kind === "sealed") send(effect.bytes, effect.to);
      else tell(effect);
    }
    const atMs = Math.max(nowMs, this.station.dueMs);
    if (!this.#timer || atMs < this.#timer.atMs) this.#plan(atMs);
  }

  stop(): void {
    this.#timer?.cancel();
    this.#timer = this.station = undefined;
  }

  /** After a stall of its own, a station reads what has arrived before it takes anything for silence. */
  #plan(atMs: number): void {
    const { clock } = this.#ports;
    const fire = (): void => {
      this.#timer = undefined;
      this.take({ kind: "timer" });
    };
    const wake = (): void => {
      const lateMs = clock.now() - atMs;
      if (lateMs <= this.#graceMs) return fire();
      if (lateMs > this.#setup.config.replyMs) this.station!.media.excuse(clock.now());
      this.#timer = { atMs, cancel: clock.after(this.#graceMs, fire) };
    };
    this.#timer?.cancel();
    this.#timer = { atMs, cancel: clock.after(atMs - clock.now(), wake) };
  }
}
