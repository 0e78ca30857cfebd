import { playSite } from "./played_site.ts";
import { freePort } from "./site_of.ts";
import { reads, runGateway, scratchFolder } from "./twinline.ts";

/** A played device with the writable tag `plc.level`, and a site file for it. For `await using`. */
export async function oneDevice(more = {}) {
  const stack = new AsyncDisposableStack();
  const folder = stack.use(scratchFolder());
  const tags = { level: { address: "holding:0", writable: true } };
  const devices = { plc: { driver: "modbus", line: `tcp://127.0.0.1:${await freePort()}`, scan: "100ms", tags } };
  const plant = stack.use(await playSite({ devices }));
  const path = folder.write("site.yaml", { devices, ...more });
  async function start(options) {
    const gateway = stack.use(await runGateway(path, options));
    await reads(gateway, "plc.level", plant.get("plc.level"));
    return Object.assign(gateway, {
      write: (value) => gateway.api("/api/tags/plc.level", { method: "PUT", body: { value } }),
    });
  }
  return Object.assign(stack, { folder, devices, plant, path, data: `${path}.data`, start });
}
