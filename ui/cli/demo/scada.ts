import type { Scene } from "./scene.ts";

/** The whole plant over Modbus TCP, with the boiler at fixed addresses, and backups every ten minutes. */
export const scada: Scene = {
  site: (places) => ({
    modbus_server: {
      listen: new URL(places.tcp()).host,
      clients: ["127.0.0.1"],
      map: {
        "boiler.level": "holding:0",
        "boiler.pressure": { at: "holding:1", type: "float32" },
        "node:role": "input:0",
        "node:counter": "input:1",
        "system.alarms.active": "input:2",
        "up:boiler": "discrete:0",
        "alarm:boiler.level:high": "discrete:1",
      },
    },
    backup: { every: "10m", keep: 3 },
  }),
};
