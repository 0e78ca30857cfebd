import type { Scene } from "./scene.ts";

const WORK_MS = 15 * 60_000;

/** A PLC that is being reprogrammed: out of scan at first, and back by itself. */
export const workshop: Scene = {
  site: (places) => ({
    devices: {
      packer: {
        driver: "modbus",
        description: "Packing machine",
        line: places.serial("packer", 19200),
        tags: { speed: { address: "holding:0", unit: "bags/min", description: "Speed" } },
      },
    },
  }),
  async start({ gateway }) {
    const order = { reason: "New PLC program", untilMs: gateway.clock.utc() + WORK_MS, user: "demo" };
    await gateway.maintenance.begin({ kind: "device", name: "packer" }, order);
    return undefined;
  },
};
