/** A gateway in this process, with a real store and a simulated plant, that publishes to mosquitto. */
import { openStore } from "../../../data/open_store.ts";
import { startMosquitto } from "../../../tests/support/mosquitto.ts";
import { siteOf } from "../../../tests/support/site_of.ts";
import { scratchFolder } from "../../../tests/support/twinline.ts";
import { waitFor } from "../../../tests/support/wait.ts";
import { spawnWorker } from "../../../tests/support/workers.ts";
import { systemClock as clock } from "../../base/clock.ts";
import { Gateway } from "../../gateway.ts";
import { SimulatedPlant } from "../../engineering/simulation/plant.ts";
import { loadDrivers } from "../../core/devices/plugins.ts";

const TAGS = {
  level: { address: "holding:0", scale: 0.1, unit: "%", description: "Drum level", alarm: { high: 90 } },
  setpoint: { address: "holding:1", type: "int16", writable: true, min: -100, max: 100 },
  count: { address: "holding:2", type: "uint32" },
  secret: { address: "holding:4", writable: true },
};
const DEVICES = {
  plc: { driver: "modbus", line: "tcp://127.0.0.1:1502", scan: "20ms", timeout: "500ms", retries: 0, tags: TAGS },
  mixer: { driver: "goldsec", line: "serial+tcp://127.0.0.1:1503", tags: { input: { address: "X0016" } } },
};

/** For `await using`. `start(mqtt, site)` runs a gateway on the one data folder, in place of the last. */
export async function startUpstreamPlant(brokerSettings) {
  await using stack = new AsyncDisposableStack();
  const broker = stack.use(await startMosquitto(brokerSettings));
  const folder = stack.use(scratchFolder());
  const logged = [];
  const log = { info: (text) => logged.push(text), warn: (text) => logged.push(text) };
  const { drivers } = await loadDrivers([]);
  const plant = new SimulatedPlant(await siteOf({ devices: DEVICES }), { clock, drivers, log });
  stack.defer(() => plant.close());
  const store = await openStore({ folder: folder.path, spawn: spawnWorker, log });
  stack.defer(() => store.close());
  let gateway;
  stack.defer(() => gateway?.close());
  const siteWith = (mqtt, site) =>
    siteOf({ history: { min_free: "1MB" }, devices: DEVICES, mqtt: mqtt && { url: broker.url, ...mqtt }, ...site });
  const owned = stack.move();
  return {
    broker,
    folder,
    plant,
    store,
    logged,
    siteWith,
    async start(mqtt, site) {
      await gateway?.close();
      gateway = new Gateway({ clock, log, open: plant.open, journal: store.journal, history: store.history });
      await gateway.apply(await siteWith(mqtt, site));
      await waitFor(() => gateway.devices().every(({ state, tags }) => state === "up" && tags.good === tags.total));
      return gateway;
    },
    isIn: (state) => waitFor(() => gateway.mqtt.view().state === state && gateway.mqtt.view(), { what: state }),
    /** The journal's orders that have an outcome, oldest first. */
    async journalled(kind) {
      const entries = (await store.journal.entries({ kinds: [kind], limit: 100 })).reverse();
      return entries.filter(({ data }) => data.outcome).map((
        { user, key, data },
      ) => [user, key, data.value ?? data.command]);
    },
    [Symbol.asyncDispose]: () => owned.disposeAsync(),
  };
}
