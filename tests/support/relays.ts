/** What the tests of relay cabinets share. */
import { Gateway } from "../../gateway/gateway.ts";
import { silentLog } from "../../gateway/base/log.ts";
import { SimulatedPlant } from "../../gateway/engineering/simulation/plant.ts";
import { SimulatedClock } from "../../gateway/engineering/simulation/simulated_clock.ts";
import { loadDrivers } from "../../gateway/core/devices/plugins.ts";
import { memoryStore } from "./memory_store.ts";
import { siteOf } from "./site_of.ts";

const RESET_CODE = 3;

/** Devices named `b1`, `b2` and so on, on one line. `options` are added to each. */
export function boardsOf(count, { prefix = "b", line = "serial:///dev/ttyS9?baud=19200", options, ...device } = {}) {
  return Object.fromEntries(Array.from({ length: count }, (_, index) => [
    `${prefix}${index + 1}`,
    { driver: "relay-board", options: { id: index + 1, cabinet: "cab", ...options }, line, ...device },
  ]));
}

/** A Modbus device `io`, and the `relays` key that binds the board `rail` to its inputs. */
export function modbusRail(line = "tcp://127.0.0.1:1502") {
  const signals = ["drive", "coil", "contact", "fuse"];
  const tags = Object.fromEntries(signals.map((name, index) => [name, { address: `discrete:${index * 8}`, count: 8 }]));
  const rail = { cabinet: "wired", size: 8, ...Object.fromEntries(signals.map((name) => [name, `io.${name}`])) };
  return { devices: { io: { driver: "modbus", line, scan: "50ms", tags } }, relays: { boards: { rail } } };
}

/** Counts the resets on a simulated line, and loses the next `lose` of them. Call it before the gateway connects. */
export function watchResets(line) {
  const resets = { sent: 0, lose: 0, onSent: undefined };
  const connect = line.connect.bind(line);
  line.connect = (host) => {
    const tap = connect(host);
    const receive = (bytes) => {
      if (bytes[1] === RESET_CODE) {
        resets.sent++;
        resets.onSent?.();
        if (resets.lose > 0) return void resets.lose--;
      }
      tap.receive(bytes);
    };
    return { ...tap, receive };
  };
  return resets;
}

/** A gateway and its plant on a simulated clock, for `await using`. The gateway can be stopped, killed and started. */
export async function startCabinets(source, { prepare } = {}) {
  const site = await siteOf({ timezone: "UTC", history: false, ...source });
  const [clock, log] = [new SimulatedClock(), silentLog];
  const plant = new SimulatedPlant(site, { clock, log, ...await loadDrivers([]) });
  const { journal, history, facts } = memoryStore();
  const rig = {
    clock,
    plant,
    facts,
    resets: plant.lines[0] && watchResets(plant.lines[0]),
    /** While this is set, nothing reaches the disk. */
    diskFull: false,
    async start() {
      const guarded = (write) => (data) => rig.diskFull ? Promise.reject(new Error("the disk is full")) : write(data);
      const disk = { ...journal, append: guarded(journal.append), putLatest: guarded(journal.putLatest) };
      rig.gateway = new Gateway({ clock, log, open: plant.open, journal: disk, history });
      rig.relays = rig.gateway.relays;
      await rig.gateway.apply(site);
      await clock.advance(3000);
    },
    stop: () => clock.settle(rig.gateway.close()),
    async kill() {
      rig.diskFull = true;
      await rig.stop();
      rig.diskFull = false;
    },
    active: () => rig.gateway.alarms.list().filter(({ active }) => active).map(({ id }) => id).sort(),
    count: (id) => rig.relays.relay(id).operations,
    put: (kind, id, fields) => rig.relays.put({ kind, id }, { fields, user: "kim" }),
    replace: (id, more) =>
      clock.settle(rig.relays.replace(id, { user: "kim", replacements: rig.relays.relay(id).replacements, ...more })),
    replacements: async (id) => (await rig.relays.history(id, 100)).filter(({ event }) => event === "replaced"),
    [Symbol.asyncDispose]: () => rig.stop(),
  };
  prepare?.(plant);
  await rig.start();
  return rig;
}
