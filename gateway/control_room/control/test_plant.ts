/** A reservoir and a pump station under a pair of gateways, on a simulated clock. */
import { startPair } from "../../redundancy/replication/test_pair.ts";

export const [SECOND, MINUTE, HOUR, DAY] = [1000, 60_000, 3_600_000, 86_400_000];

const device = (port, tags, scan) => ({
  driver: "modbus",
  line: `tcp://127.0.0.1:${port}`,
  scan,
  timeout: "200ms",
  tags,
});

export function worksOf(site, { scan = "100ms" } = {}) {
  const res = {
    level: { address: "holding:0", scale: 0.01, valid: [0, 600], unit: "m" },
    call: "coil:0",
    gate: { address: "coil:1", writable: true },
    name: { address: "holding:10", type: "string", length: 8 },
  };
  const ps = {
    run: { address: "coil:0", writable: true },
    start: { address: "coil:1", writable: true, pulse: "1s" },
    stop: { address: "coil:2", writable: true, pulse: "1s" },
    level: { address: "holding:0", scale: 0.01, writable: true, max: 5 },
    duty: { address: "holding:1", writable: true, states: { 0: "None", 1: "One", 2: "Two" } },
    speed: { address: "holding:2", writable: true },
    label: { address: "holding:10", type: "string", length: 8, writable: true },
    flow: "input:0",
  };
  return { devices: { res: device(1502, res, scan), ps: device(1503, ps, scan) }, ...site };
}

/** `values` are in the PLCs before the first scan, and `at` is the time then. For `await using`. */
export async function startWorks(site, { values = {}, at = "2027-01-04T00:00:00Z", scan, seed } = {}) {
  const writes = [];
  function prepare(plant) {
    for (const [tag, value] of Object.entries(values)) plant.set(tag, value);
    for (const [name, { tags }] of Object.entries(worksOf().devices)) {
      const { memory } = plant.device(name);
      const { onWrite } = memory;
      memory.onWrite = (block, bytes) => {
        onWrite(block, bytes);
        const isAt = ({ area, offset }) => area === block.area && offset === block.offset;
        const tag = Object.keys(tags).map((tag) => `${name}.${tag}`).find((tag) => isAt(plant.tag(tag).block));
        const write = { tag, atMs: plant.device(name).writes.at(-1).atMs };
        writes.push(write);
        queueMicrotask(() => write.value = plant.get(tag));
      };
    }
  }
  const pair = await startPair(worksOf(site, { scan }), { prepare, seed, utcMs: Date.parse(at) });
  const { clock, plant, nodes } = pair;
  const works = Object.assign(pair, {
    /** Every write that has reached a PLC, oldest first. */
    writes,
    wrote: (tag) => writes.filter((write) => write.tag === tag).map(({ value }) => value),
    active: () => nodes.find(({ role }) => role === "active"),
    standby: () => nodes.find(({ role }) => role === "standby"),
    gateway: () => works.active().gateway,
    read: (tag) => works.active().read(tag),
    wait: (ms) => clock.advance(ms),
    runTo: (time) => clock.advance(Date.parse(time) - clock.utc()),
    async set(tag, value, waitMs = 300) {
      plant.set(tag, value);
      await clock.advance(waitMs);
    },
    write: (tag, value) => clock.settle(works.gateway().write({ tag, value, user: "kim" })),
    hand: (kind, name, reason) => clock.settle(works.gateway().control.switch({ kind, name, reason, user: "kim" })),
    readOnly: (on) => clock.settle(works.gateway().maintenance.switchReadOnly(on, "kim")),
    link: (name) => works.gateway().control.view().links.find((link) => link.name === name),
    schedule: (name) => works.gateway().control.view().schedules.find((schedule) => schedule.name === name),
    /** The messages of control's active alarms, by their ids. */
    alarms: () =>
      Object.fromEntries(
        works.gateway().alarms.list().filter(({ active, kind }) => active && /undelivered|pulse|link/.test(kind))
          .map(({ id, message }) => [id, message]),
      ),
    entries: async (...kinds) => (await works.gateway().journal.entries({ kinds, limit: 1e6 })).reverse(),
    edit: (site, renames) => pair.change(site.devices ? site : worksOf(site, { scan }), renames),
    /** The active node dies, and comes back as the standby. */
    async takeOver({ gapMs = 200 } = {}) {
      const [old, other] = [works.active(), works.standby()];
      pair.kill(old);
      await clock.advance(gapMs);
      pair.give({ [other.name]: "active" });
      await pair.start(old);
      await clock.advance(300);
    },
    /** Both nodes die, and start again after `meanwhile`. */
    async crash(meanwhile) {
      const [old, other] = [works.active(), works.standby()];
      for (const node of [other, old]) pair.kill(node);
      await meanwhile?.();
      await pair.start(old, "active");
      await pair.start(other);
      await clock.advance(300);
    },
  });
  return works;
}
