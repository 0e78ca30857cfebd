/**
 * The network lab: one gateway or a pair, two switches, and devices with a cable to each.
 *
 *     await using lab = await startLab({ pair: {} });
 *     const north = await lab.start("north");
 *     await lab.fail("cable.north.a");
 */
import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { createServer } from "node:net";
import { systemClock as clock } from "../../gateway/base/clock.ts";
import { silentLog as log } from "../../gateway/base/log.ts";
import { SimulatedPlant } from "../../gateway/engineering/simulation/plant.ts";
import { loadDrivers } from "../../gateway/core/devices/plugins.ts";
import { noNamespaces } from "../support/namespaces.ts";
import { siteOf } from "../support/site_of.ts";
import { lacks } from "../support/skip.ts";
import { apiAt, scratchFolder, startTwinline } from "../support/twinline.ts";
import { diallingFrom, listeningIn } from "./entrances.ts";
import { addressOf, buildNetwork } from "./network.ts";

/** The reason to skip a test in the lab, for `testUnless`. */
export const noLab = lacks("ip", "socat", "nsenter", "setpriv") ?? noNamespaces;

const WEB = "127.0.0.1:8080";

/** `clock` rises at each read. */
export const UNIT_TAGS = {
  clock: { address: "holding:0", type: "uint32" },
  order: { address: "holding:10", writable: true },
};

/** A Modbus device at a 100 ms scan and timeout. */
function unit(name, { index, kind, folder }) {
  const bus = {
    rs485: {
      north: `serial://${folder.path}/north-tty?baud=115200`,
      south: `serial://${folder.path}/south-tty?baud=115200`,
    },
    server: `serial+tcp://${addressOf("unit1", "a")}:4001?baud=115200`,
  }[kind];
  const line = (side) =>
    kind === "listen"
      ? `listen://0.0.0.0:${(side === "a" ? 5100 : 5200) + index}`
      : `${kind}://${addressOf(name, side)}:502`;
  return {
    driver: "modbus",
    ...bus ? { line: bus, options: { unit: index + 1 } } : { lines: { a: line("a"), b: line("b") } },
    scan: "100ms",
    timeout: "100ms",
    tags: structuredClone(UNIT_TAGS),
  };
}

/**
 * Builds the lab and plays its devices, for `await using`. No gateway runs until `start`.
 *
 * - `units`: how many devices, `unit1` and so on. `kind`: their lines, `tcp`, `serial+tcp` or `listen`; or one
 *   bus for all: `rs485`, with a pty for each node, or `server`, a device server at unit1's address on network A.
 * - `device`: keys for each of them, or a function from its name to those. `site`: more top-level keys.
 * - `pair`: the keys of `pair`, which adds the node `south` to `north`. `sync: false` leaves that cable out.
 */
export async function startLab({ units = 2, kind = "tcp", device, site, pair, sync = Boolean(pair) } = {}) {
  await using cleanUp = new AsyncDisposableStack();
  const folder = cleanUp.use(scratchFolder());
  const nodes = pair ? ["north", "south"] : ["north"];
  const names = Array.from({ length: units }, (_, index) => `unit${index + 1}`);
  const network = await buildNetwork([...nodes, ...names], { sync, folder, cleanUp });
  const devices = Object.fromEntries(
    names.map((
      name,
      index,
    ) => [name, { ...unit(name, { index, kind, folder }), ...device?.call?.(null, name) ?? device }]),
  );
  const cardsOf = (node) =>
    Object.fromEntries(["a", "b", ...sync ? ["sync"] : []].map((path) => [path, addressOf(node, path)]));
  const sitePath = folder.write("site.yaml", {
    devices,
    ...pair && {
      pair: { key_file: "pair.key", nodes: Object.fromEntries(nodes.map((node) => [node, cardsOf(node)])), ...pair },
    },
    ...site,
  });
  folder.write("pair.key", randomBytes(32));
  const plant = await playUnits(sitePath, { machines: network.machines, nodes });
  cleanUp.defer(() => plant.close());
  const urls = {};
  for (const node of nodes) urls[node] = await forward(await network.machines[node].door(WEB), cleanUp);
  const kept = cleanUp.move();
  const dataOf = (node) => `${folder.path}/${node}`;
  const power = (element, on) => {
    const name = element.split(".")[1];
    plant.device(name).powered = on;
  };
  return {
    plant,
    folder,
    sitePath,
    dataOf,
    machines: network.machines,
    /** As the network's `fail`; and `device.unit1` stops that device. */
    fail: (element, how) => element.startsWith("device.") ? power(element, false) : network.fail(element, how),
    repair: (element) => element.startsWith("device.") ? power(element, true) : network.repair(element),
    /** The writes that reached a device's `order`, oldest first, with the node that sent each. */
    writes: (name) =>
      plant.device(name).writes.filter(({ offset }) => offset === plant.tag(`${name}.order`).block.offset)
        .map(({ bytes, from, atMs }) => ({ value: bytes[0] << 8 | bytes[1], from, atMs })),
    /** Ends something before the lab does. */
    use: (thing) => kept.use(thing),
    /** Runs a node, again too, and gives what `runGateway` does. Its `url` works from here, whatever is cut. */
    async start(node = "north") {
      const args = ["run", sitePath, "--data-dir", dataOf(node), "--listen", WEB, "--node", node];
      const running = startTwinline(args, { prefix: network.machines[node].prefix });
      kept.defer(() => running.stop("SIGKILL"));
      await running.prints(/Twinline is at/);
      return Object.assign(running, apiAt(urls[node]));
    },
    [Symbol.asyncDispose]: () => kept.disposeAsync(),
  };
}

/** Plays the devices of a site file, each on the machine of its name. `nodes` are the gateways that may call them. */
export async function playUnits(sitePath, { machines, nodes }) {
  const site = await siteOf(readFileSync(sitePath, "utf8"), { path: sitePath });
  const plant = new SimulatedPlant(site, { clock, log, drivers: (await loadDrivers([])).drivers });
  const nameOf = (address) => nodes.find((node) => ["a", "b"].some((side) => addressOf(node, side) === address));
  for (const { name, dual, tags } of site.devices) {
    if (tags.some((tag) => tag.name === `${name}.clock`)) {
      plant.device(name).onRead = () => plant.set(`${name}.clock`, Math.floor(clock.now()));
    }
    for (const side of dual ? ["a", "b"] : ["a"]) {
      const line = plant.line(name, side);
      if (line.entrance || line.config.kind === "serial") continue;
      const target = async (node) => ({
        name: node,
        dial: await machines[name].door(`${addressOf(node, side)}:${line.config.port}`),
      });
      line.entrance = line.config.kind === "listen"
        ? diallingFrom(await Promise.all(nodes.map(target)), line)
        : listeningIn(machines[name], { line, nameOf });
      line.entrance.open();
    }
  }
  if (plant.lines.some(({ entrance }) => !entrance)) await plant.listen();
  return plant;
}

/** Serves on this machine's loopback what `dial` reaches, and gives the URL. */
export async function forward(dial, cleanUp) {
  const sockets = new Set();
  const server = createServer((outer) => {
    const inner = dial();
    for (const [from, to] of [[outer, inner], [inner, outer]]) {
      sockets.add(from);
      from.on("error", () => to.destroy()).on("close", () => sockets.delete(from)).pipe(to);
    }
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  cleanUp.defer(() => {
    for (const socket of sockets) socket.destroy();
    return new Promise((resolve) => server.close(resolve));
  });
  return `http://127.0.0.1:${server.address().port}`;
}
