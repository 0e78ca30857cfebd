import type { Scene } from "./scene.ts";

/** Two compressors on two Ethernets, and a chiller on Ethernet with a serial spare. */
export const dualLines: Scene = {
  site({ tcp, serial }) {
    const common = { driver: "modbus", scan: "250ms", timeout: "300ms", rearm: "20s" };
    const compressor = (description: string, mode: string): object => ({
      ...common,
      description,
      lines: { a: tcp(), b: tcp() },
      line_mode: mode,
      tags: {
        pressure: { address: "holding:0", scale: 0.01, unit: "bar", min: 6, max: 8, description: "Air pressure" },
        load: { address: "holding:1", unit: "%", min: 40, max: 100, description: "Motor load" },
      },
    });
    const chiller = {
      ...common,
      description: "Chiller, with a serial spare",
      lines: { a: tcp(), b: serial("chiller", 19_200) },
      tags: {
        supply: { address: "holding:0", scale: 0.1, unit: "°C", min: 5, max: 9, description: "Supply water" },
        return: { address: "holding:1", scale: 0.1, unit: "°C", min: 10, max: 14, description: "Return water" },
      },
    };
    return {
      devices: {
        compressor1: compressor("Air compressor, standby lines", "standby"),
        compressor2: compressor("Air compressor, parallel lines", "parallel"),
        chiller,
      },
    };
  },
};
