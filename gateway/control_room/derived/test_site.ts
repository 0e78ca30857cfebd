/** A gateway that can be stopped, killed and started again on one journal, while its plant and its clock run on. */
import { memoryStore } from "../../../tests/support/memory_store.ts";
import { siteOf } from "../../../tests/support/site_of.ts";
import { silentLog } from "../../base/log.ts";
import { loadDrivers } from "../../core/devices/plugins.ts";
import { SimulatedPlant } from "../../engineering/simulation/plant.ts";
import { SimulatedClock } from "../../engineering/simulation/simulated_clock.ts";
import { Gateway } from "../../gateway.ts";

export const [SECOND, MINUTE, HOUR, DAY] = [1000, 60_000, 3_600_000, 86_400_000];

const TAGS = {
  flow: { address: "holding:0", unit: "m³/h" },
  pulses: "holding:1",
  온도: { address: "holding:2", type: "float32" },
  "pump-on": "coil:0",
};

/** `site` is the top of a site file, which gets a device `plc`. `at` is the time of the start. */
export async function startTotals(site, { at = "2026-03-02T00:00:00Z", values = {}, scan = "1s" } = {}) {
  const devices = { plc: { driver: "modbus", line: "tcp://127.0.0.1:1502", scan, tags: TAGS } };
  const read = (site) => siteOf({ timezone: "UTC", devices, ...site });
  const clock = new SimulatedClock(Date.parse(at));
  const plant = new SimulatedPlant(await read(site), { clock, log: silentLog, ...await loadDrivers([]) });
  for (const [tag, value] of Object.entries(values)) plant.set(`plc.${tag}`, value);
  const store = memoryStore();
  const warnings = [];
  const bench = {
    clock,
    plant,
    store,
    warnings,
    async start() {
      bench.journal = { ...store.journal };
      const log = { info() {}, warn: (message) => warnings.push(message.en) };
      bench.gateway = new Gateway({ clock, log, open: plant.open, journal: bench.journal, history: store.history });
      await bench.apply(site);
    },
    async apply(changed) {
      await clock.settle(bench.gateway.apply(await read(site = changed)));
    },
    stop: () => clock.settle(bench.gateway.close()),
    /** Nothing more reaches the disk. */
    kill() {
      bench.journal.putLatest = () => Promise.resolve();
      return bench.stop();
    },
    /** Sets a tag of the PLC, and lets it be scanned. */
    async set(tag, value) {
      plant.set(`plc.${tag}`, value);
      await clock.advance(2 * SECOND);
    },
    runTo: (time) => clock.advance(Date.parse(time) - clock.utc()),
    read: (name) => bench.gateway.tags.reading(bench.gateway.tags.find(`derived.${name}`)),
    value: (name) => bench.read(name).value,
    /** The cells of one total, each with the start of its period. */
    async report(name, by, from, to = from) {
      const dates = { from: Temporal.PlainDate.from(from), to: Temporal.PlainDate.from(to) };
      const { rows } = await bench.gateway.reports.make({ by, tags: [`derived.${name}`], ...dates });
      return rows.map(({ from, shift, cells }) => ({ from, shift, ...cells[0] }));
    },
    async [Symbol.asyncDispose]() {
      await bench.stop();
      await plant.close();
    },
  };
  await bench.start();
  return bench;
}
