import type { Scene } from "./scene.ts";

/** The plant of `twinline demo --pair`: two compressors on two Ethernets, and two pumps on a bus that both nodes share. */
export const pairedPlant: Scene = {
  site({ tcp, serial }) {
    const common = { driver: "modbus", scan: "250ms", timeout: "300ms" };
    const compressor = (): object => ({
      ...common,
      description: "Air compressor, on both networks",
      lines: { a: tcp(), b: tcp() },
      tags: {
        pressure: { address: "holding:0", scale: 0.01, unit: "bar", min: 6, max: 8, description: "Air pressure" },
        limit: { address: "holding:1", unit: "%", min: 0, max: 100, writable: true, description: "Load limit" },
      },
    });
    const bus = { north: serial("pumps-rs485", 19_200), south: serial("pumps-rs485-south", 19_200) };
    const pump = (unit: number): object => ({
      ...common,
      description: "Pump, on RS-485 wired to both nodes",
      options: { unit },
      line: bus,
      tags: {
        flow: { address: "holding:0", scale: 0.1, unit: "m³/h", min: 20, max: 60, description: "Flow" },
        speed: { address: "holding:1", unit: "%", min: 0, max: 100, writable: true, description: "Speed setpoint" },
      },
    });
    const cards = (host: number): object => ({ a: `127.0.1.${host}`, b: `127.0.2.${host}`, sync: `127.0.3.${host}` });
    return {
      devices: { compressor1: compressor(), compressor2: compressor(), pump1: pump(1), pump2: pump(2) },
      pair: { key_file: "pair.key", port: Number(new URL(tcp()).port), nodes: { north: cards(1), south: cards(2) } },
    };
  },
};
