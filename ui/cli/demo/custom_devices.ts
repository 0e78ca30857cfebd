import type { Scene } from "./scene.ts";
import thermometer from "./tm4.yaml" with { type: "text" };

/** The tutorial's thermometer, whose protocol file the builder opens, and a field unit that dials in on two lines. */
export const customDevices: Scene = {
  files: { "tm4.yaml": thermometer },
  site({ serial, tcp }) {
    const dialIn = (): string => tcp().replace("tcp:", "listen:");
    const temperature = { unit: "°C", min: 20, max: 180 };
    return {
      devices: {
        oven: {
          driver: "custom",
          description: "Thermometer with a protocol of its own",
          options: { protocol: "tm4.yaml", station: 1 },
          line: serial("oven", 9600),
          tags: {
            top: { address: "temp:1", ...temperature },
            bottom: { address: "temp:2", ...temperature },
            limit: { address: "limit:1", writable: true, ...temperature },
          },
        },
        reservoir: {
          driver: "custom",
          description: "Field unit that dials in",
          options: { protocol: "field-unit" },
          lines: { a: dialIn(), b: dialIn() },
          tags: { level: { address: "analog:0", scale: 0.001, unit: "m", min: 0, max: 8 }, hatch: "digital:0" },
        },
      },
    };
  },
  prepare: ({ plant }) => plant.set("oven.limit", 150),
};
