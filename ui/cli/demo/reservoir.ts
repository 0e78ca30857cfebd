/** The water works' reservoir. Its level runs a pump at ps2, by the gateway's links, and the duty rotates by schedule. */
import { HOUR_MS } from "../../../data/history/layout.ts";
import type { SimulatedPlant } from "../../../gateway/engineering/simulation/plant.ts";
import type { Places } from "./scene.ts";

/** Far smaller than a real one, so that a cycle takes three minutes. */
const AREA_M2 = 0.6;
const [START_M, STOP_M] = [1, 4];
const WASH_MS = 10_000;

const metres = (description: string): object => ({ unit: "m", decimals: 2, description });

/** What the station that fills it has beyond its template. */
export const FILLING_STATION = {
  heartbeat: { tag: "heartbeat", every: "1s" },
  tags: {
    remote_run: { address: "coil:5", writable: true, description: "Reservoir calls for water" },
    remote_level: { address: "holding:4", scale: 0.001, writable: true, ...metres("Reservoir level, for the panel") },
    duty: { address: "holding:5", writable: true, states: { 1: "Pump 1", 2: "Pump 2" }, description: "Duty pump" },
    heartbeat: { address: "holding:6", writable: true, history: false, description: "The gateway's sign of life" },
  },
};

export function reservoirSite({ tcp }: Places): Record<string, Record<string, unknown>> {
  const duty = (pump: number, at: string[]): object => (
    { at, catch_up: "4h", write: { "ps2.duty": pump }, description: `Hilltop: pump ${pump} on duty` }
  );
  const tags = {
    level: {
      address: "input:0",
      raw: [4000, 20000],
      range: [0, 5],
      valid: [3800, 20500],
      ...metres("Reservoir level"),
    },
    wash_start: { address: "coil:0", writable: true, pulse: "1s", description: "Start the screen wash" },
    washing: { address: "discrete:0", description: "Screen wash" },
  };
  return {
    devices: { res: { driver: "modbus", description: "Hilltop reservoir", line: tcp(), scan: "500ms", tags } },
    derived: {
      "start-level": { memory: START_M, min: 0.5, max: 2.5, ...metres("Start filling below") },
      "stop-level": { memory: STOP_M, min: 3, max: 4.8, ...metres("Stop filling above") },
      call: {
        expression: "latch(res.level < derived.start-level, res.level > derived.stop-level)",
        description: "The reservoir needs water",
      },
    },
    links: {
      fill: { from: "derived.call", to: "ps2.remote_run", on_bad: false, description: "Hilltop fills the reservoir" },
      level: {
        from: "res.level",
        to: "ps2.remote_level",
        deadband: 0.05,
        on_bad: "hold",
        description: "The level on Hilltop's panel",
      },
    },
    schedules: {
      "duty-1": duty(1, ["00:00", "08:00", "16:00"]),
      "duty-2": duty(2, ["04:00", "12:00", "20:00"]),
      wash: { at: "05:30", days: ["mon-fri"], write: { "res.wash_start": true }, description: "Wash the inlet screen" },
    },
  };
}

/** The water in it, and the program of its PLC. */
export class Reservoir {
  /** Until the gateway runs, this stands in for its links. */
  isPast = true;
  readonly #plant: SimulatedPlant;
  #level = 2.5;
  #utcMs: number | undefined;
  #washesUntilMs = 0;

  constructor(plant: SimulatedPlant) {
    this.#plant = plant;
    plant.set("ps2.duty", Math.floor(new Date().getHours() / 4) % 2 + 1);
  }

  /** `demand` is in m³/h. */
  step(utcMs: number, demand: number): void {
    const plant = this.#plant;
    const hours = Math.max(0, utcMs - (this.#utcMs ?? utcMs)) / HOUR_MS;
    this.#utcMs = utcMs;
    const level = this.#level + (Number(plant.get("ps2.flow")) - demand) * hours / AREA_M2;
    plant.set("res.level", this.#level = Math.min(5, Math.max(0, level)));
    if (plant.get("res.wash_start")) this.#washesUntilMs = utcMs + WASH_MS;
    plant.set("res.washing", utcMs < this.#washesUntilMs);
    if (!this.isPast) return;
    if (level < START_M || level > STOP_M) plant.set("ps2.remote_run", level < START_M);
    plant.set("ps2.remote_level", this.#level);
    plant.set("ps2.heartbeat", Math.floor(utcMs / 1000) % 1000);
  }
}
