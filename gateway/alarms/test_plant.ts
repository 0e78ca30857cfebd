import { startPlant } from "../../tests/support/plant.ts";
import { siteOf } from "../../tests/support/site_of.ts";
import { silentLog } from "../base/log.ts";
import { Gateway } from "../gateway.ts";

/** A site of one Modbus device, `plc`, with these tags and these `alarms`. */
export function plcSite(tags, alarms) {
  return { devices: { plc: { driver: "modbus", line: "tcp://127.0.0.1:1502", scan: "100ms", tags } }, alarms };
}

/** `startPlant`, with what tests of alarms need, once its devices have had a second to answer. */
export async function startAlarmPlant(source, options) {
  const started = await startPlant(source, options);
  const { clock, plant, settle } = started;
  const { journal, history } = started.gateway;
  let { site } = started;
  const bench = {
    ...started,
    /** Each alarm that is not normal, as its state by its id. */
    states: () => Object.fromEntries(bench.gateway.alarms.list().map(({ id, state }) => [id, state])),
    /** The data of the journal's entries of a kind, oldest first. */
    entries: async (kind) => (await journal.entries({ kinds: [kind], limit: 1e6 })).reverse().map(({ data }) => data),
    events: async () => (await bench.entries("alarm")).map(({ event }) => event),
    async set(tag, value, waitMs = 300) {
      plant.set(tag, value);
      await clock.advance(waitMs);
    },
    ask: (id, request = { type: "acknowledge" }) => bench.gateway.alarms.request([id], { user: "kim", ...request }),
    change: async (source) => settle(bench.gateway.apply(site = await siteOf(source))),
    /** A new gateway on the same journal. `meanwhile` runs while there is none. */
    async restart(meanwhile) {
      await settle(bench.gateway.close());
      await meanwhile?.();
      bench.gateway = new Gateway({ clock, log: silentLog, open: plant.open, journal, history });
      await bench.gateway.apply(site);
    },
    async [Symbol.asyncDispose]() {
      await settle(bench.gateway.close());
      await plant.close();
    },
  };
  await clock.advance(1000);
  return bench;
}
