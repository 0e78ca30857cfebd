import { boilerHouse } from "./boiler_house.ts";
import type { Scene } from "./scene.ts";

const mixingRoom: Scene = {
  site: ({ tcp, serial }) => ({
    devices: {
      scale: {
        driver: "modbus",
        description: "Batch scale",
        line: tcp(),
        tags: {
          weight: { address: "holding:0", scale: 0.1, unit: "kg", min: 0, max: 500, description: "Batch weight" },
          target: {
            address: "holding:1",
            unit: "kg",
            min: 0,
            max: 500,
            writable: true,
            description: "Target weight",
            alarm: { high: 300 },
          },
        },
      },
      mixer: {
        driver: "goldsec",
        description: "Mixer PLC",
        line: serial("mixer", 19_200),
        tags: { lid: { address: "X0016", description: "Lid closed" } },
      },
    },
  }),
};

const pumpHouse: Scene = {
  site: ({ tcp }) => ({
    devices: {
      pumps: {
        driver: "modbus",
        description: "Feed pumps",
        line: tcp(),
        tags: {
          flow: { address: "holding:0", scale: 0.1, unit: "m³/h", min: 20, max: 80, description: "Feed flow" },
          tank: {
            address: "holding:1",
            scale: 0.1,
            unit: "%",
            min: 10,
            max: 90,
            description: "Tank level",
            alarm: { low: 35, deadband: 5 },
          },
          duty: { address: "holding:2", min: 0, max: 2, writable: true, description: "Duty pump" },
        },
      },
    },
  }),
};

/** The cabinets of `twinline demo --plant`. */
export const CABINETS: { name: string; description: string; scene: Scene }[] = [
  { name: "boiler-house", description: "Steam for the whole works", scene: boilerHouse },
  { name: "mixing-room", description: "Weighing and mixing", scene: mixingRoom },
  { name: "pump-house", description: "Feed water", scene: pumpHouse },
];
