import { DAY_MS, HOUR_MS, MINUTE_MS } from "../../../data/history/layout.ts";
import type { SimulatedPlant } from "../../../gateway/engineering/simulation/plant.ts";

const PUMP_M3_PER_HOUR = 190;
/** Far smaller than a real one, so that its level is seen to move. */
const WELL_M2 = 2.5;
const RAMP_MS = 2500;
/** The fourth station's second pump is tripped for the first third of every such time. */
const TRIP_EVERY_MS = 12 * MINUTE_MS;

/** The station that fills the reservoir. */
export const FILLING = "ps2";
const HEARTBEAT_MS = 10_000;
const DRY_M = 0.3;

/** A well with two pumps, and the program of its PLC. */
export class PumpStation {
  readonly name: string;
  /** In m³. */
  meter: number;
  readonly #plant: SimulatedPlant;
  readonly #index: number;
  readonly #speeds = [0, 0];
  #level: number;
  #utcMs: number | undefined;
  #heartbeat = { count: -1, utcMs: 0 };
  /** The pump that was last called for from afar, or 0. */
  #called: number | undefined;

  constructor(plant: SimulatedPlant, { name, index }: { name: string; index: number }) {
    [this.#plant, this.name, this.#index] = [plant, name, index];
    [this.#level, this.meter] = [1.6 + 0.4 * index, 310_000 + 47_300 * index];
    const settings = {
      mode: 1,
      start_level: 3.6,
      stop_level: 1.5,
      high_level: 4.4,
      valve: true,
      fan: true,
      breaker: true,
    };
    for (const [tag, value] of Object.entries(settings)) this.#set(tag, value);
  }

  /** In m³/h. It follows the day and the week. */
  inflowAt(utcMs: number): number {
    const wave = (periodMs: number): number => Math.sin(2 * Math.PI * (utcMs / periodMs + this.#index / 9));
    return (95 + 9 * (this.#index * 5 % 6)) *
      (1 + 0.12 * wave(DAY_MS) + 0.08 * wave(7 * DAY_MS) + 0.04 * wave(2.3 * DAY_MS));
  }

  step(utcMs: number): void {
    const elapsedMs = Math.max(0, utcMs - (this.#utcMs ?? utcMs));
    this.#utcMs = utcMs;
    if (this.#get("mode") === 1) this.#control(utcMs);
    for (const at of [0, 1]) this.#runPump(at, { utcMs, elapsedMs });
    const [speed, isOpen] = [this.#speeds[0]! + this.#speeds[1]!, this.#get("valve") === 1];
    const ripple = 1 + 0.015 * Math.sin(utcMs / 3100 + this.#index);
    const flow = isOpen && this.#level > 0.1 ? PUMP_M3_PER_HOUR * speed ** 0.9 * ripple : 0;
    this.meter += flow * elapsedMs / HOUR_MS;
    this.#level = Math.min(5, Math.max(0, this.#level + (this.inflowAt(utcMs) - flow) * elapsedMs / HOUR_MS / WELL_M2));
    this.#set("level", this.#level);
    this.#set("flow", Math.round(flow));
    this.#set("pressure", (2.4 + (isOpen ? 1.7 : 4.5) * Math.sqrt(speed)) * ripple);
    this.#set("meter", this.meter);
    this.#set("dosing", flow > 0);
  }

  /** It acts only at the two levels, so an operator can start or stop a pump in between. */
  #control(utcMs: number): void {
    if (this.name === FILLING && this.#followCall(utcMs)) return;
    if (this.#level >= this.#get("start_level")) this.#set("pump1_run", true);
    if (this.#level <= this.#get("stop_level")) { for (const number of [1, 2]) this.#set(`pump${number}_run`, false); }
  }

  /** Gives false while the gateway's heartbeat stands still. The dry-run interlock is the PLC's own. */
  #followCall(utcMs: number): boolean {
    const count = this.#get("heartbeat");
    if (count !== this.#heartbeat.count) this.#heartbeat = { count, utcMs };
    const isAlive = utcMs - this.#heartbeat.utcMs < HEARTBEAT_MS;
    const called = !isAlive ? undefined : this.#get("remote_run") && this.#level > DRY_M ? this.#get("duty") : 0;
    if (isAlive && called !== this.#called) {
      for (const number of [1, 2]) this.#set(`pump${number}_run`, number === called);
    }
    this.#called = called;
    return isAlive;
  }

  #runPump(at: number, { utcMs, elapsedMs }: { utcMs: number; elapsedMs: number }): void {
    const pump = `pump${at + 1}`;
    const isTripped = this.#index === 3 && at === 1 && utcMs % TRIP_EVERY_MS < TRIP_EVERY_MS / 3;
    const runs = !isTripped && this.#get(`${pump}_run`) === 1;
    const speed = this.#speeds[at] = Math.min(
      1,
      Math.max(0, this.#speeds[at]! + (runs ? 1 : -1) * elapsedMs / RAMP_MS),
    );
    this.#set(pump, isTripped ? 2 : Number(runs));
    this.#set(`${pump}_current`, speed * (41 + Math.sin(utcMs / 4300 + at)));
  }

  #get(tag: string): number {
    return Number(this.#plant.get(`${this.name}.${tag}`));
  }

  #set(tag: string, value: number | boolean): void {
    this.#plant.set(`${this.name}.${tag}`, value);
  }
}
