import { startPlant } from "./plant.ts";

const LINES = {
  tcp: (side, index) => `tcp://127.0.${side === "a" ? 1 : 2}.${index + 1}:502`,
  serial: (side) => `serial:///dev/tty${side}?baud=115200`,
  mixed: (side, index) => LINES[side === "a" ? "tcp" : "serial"](side, index),
};

/**
 * Modbus devices `unit0`, `unit1`... on two lines each, at a 100 ms scan and timeout, once all lines have answered.
 * Each device's `clock` tag holds the time at which it was read, and `gaps()` gives each one's longest wait for a newer one.
 */
export async function startDual({ kind = "tcp", count = 1, seed, ...keys } = {}) {
  const names = Array.from({ length: count }, (_, index) => `unit${index}`);
  const devices = Object.fromEntries(names.map((name, index) => [name, {
    driver: "modbus",
    options: { unit: index + 1 },
    lines: { a: LINES[kind]("a", index), b: LINES[kind]("b", index) },
    scan: "100ms",
    timeout: "100ms",
    tags: { clock: { address: "holding:0", type: "uint32" }, order: { address: "holding:500", writable: true } },
    ...keys,
  }]));
  const bench = await startPlant({ devices }, { seed });
  const { clock, plant, gateway } = bench;
  const watches = new Map(
    names.map((name) => [gateway.tags.find(`${name}.clock`), { name, lastMs: 0, gapMs: 0, value: 0 }]),
  );
  const flaws = [];
  for (const name of names) plant.device(name).onRead = () => plant.set(`${name}.clock`, Math.floor(clock.now()));
  gateway.tags.subscribe((ids) => {
    for (const id of ids) {
      const watch = watches.get(id);
      if (!watch) continue;
      if (gateway.tags.quality(id) !== 0) {
        flaws.push(`${watch.name} lost good quality: ${gateway.tags.reason(id).en}`);
        continue;
      }
      if (gateway.tags.number(id) < watch.value) flaws.push(`${watch.name} went back in time`);
      Object.assign(watch, {
        value: gateway.tags.number(id),
        gapMs: Math.max(watch.gapMs, clock.now() - watch.lastMs),
        lastMs: clock.now(),
      });
    }
  });
  await clock.advance(2050);
  const view = (name = "unit0") => gateway.devices().find((device) => device.name === name);
  return Object.assign(bench, {
    names,
    flaws,
    view,
    watches: [...watches.values()],
    gaps: () => [...watches.values()].map(({ gapMs, lastMs }) => Math.max(gapMs, clock.now() - lastMs)),
    events: async () =>
      (await gateway.journal.entries({ kinds: ["line"], limit: 1000 })).reverse().map(({ key, data }) =>
        `${key} ${data.event} ${data.cause} ${data.inUse}`
      ),
    order: (order) => gateway.dualLines.order({ device: "unit0", order, user: "kim" }),
  });
}
