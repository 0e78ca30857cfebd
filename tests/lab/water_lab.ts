/**
 * Two sites on one ring. The pair `hill` (north, south) reads a reservoir's PLC, unit1, and shares its tags. The pair
 * `valley` (unit3, unit4) reads those over the ring, and runs the pumps of its own PLC, unit2.
 */
import { randomBytes } from "node:crypto";
import { apiAt, scratchFolder, startTwinline } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";
import { forward, playUnits } from "./lab.ts";
import { addressOf, buildNetwork } from "./network.ts";
import { TIMINGS } from "./running_pair.ts";

const WEB = "127.0.0.1:8080";
const SITES = { hill: ["north", "south"], valley: ["unit3", "unit4"] };

const cardsOf = (name) => ({ a: addressOf(name, "a"), b: addressOf(name, "b") });
const nodesOf = (site) => Object.fromEntries(SITES[site].map((node) => [node, cardsOf(node)]));
const plc = (name, tags) => ({
  driver: "modbus",
  lines: { a: `tcp://${addressOf(name, "a")}:502`, b: `tcp://${addressOf(name, "b")}:502` },
  scan: "100ms",
  timeout: "400ms",
  tags,
});

/** Runs all four nodes, for `await using`. `valley` gives more keys of that site, and `reader` of its ring device. */
export async function startWaterLab({ valley, reader, level = 2 }) {
  await using cleanUp = new AsyncDisposableStack();
  const folder = cleanUp.use(scratchFolder());
  const names = Object.values(SITES).flat();
  const { machines, fail, repair } = await buildNetwork([...names, "unit1", "unit2"], { folder, cleanUp });
  const unit1 = plc("unit1", {
    level: { address: "input:0", scale: 0.001, valid: [100, 5000], unit: "m" },
    raw: "input:0",
  });
  const unit2 = plc("unit2", {
    run: { address: "coil:0", writable: true },
    level: { address: "holding:0", scale: 0.001, writable: true },
    duty: { address: "holding:1", writable: true },
  });
  const plant = await playUnits(folder.write("plant.yaml", { devices: { unit1, unit2 } }), { machines, nodes: names });
  cleanUp.defer(() => plant.close());
  plant.set("unit1.level", level);
  for (const key of ["ring", "pair"]) folder.write(`${key}.key`, randomBytes(32));
  const urls = {};
  for (const name of names) urls[name] = await forward(await machines[name].door(WEB), cleanUp);

  const nodes = {};
  const ring = {
    key_file: "ring.key",
    reply_timeout: "250ms",
    stations: { hill: nodesOf("hill"), valley: nodesOf("valley") },
  };
  const far = { driver: "ring", options: { station: "hill" }, ...reader };
  const own = {
    hill: { ring: { ...ring, share: ["unit1.*"] }, devices: { unit1 } },
    valley: { ring, devices: { unit2, far }, ...valley },
  };
  const kept = cleanUp.move();
  const lab = {
    plant,
    nodes,
    fail,
    repair,
    async start(node) {
      const site = Object.keys(SITES).find((site) => SITES[site].includes(node));
      const pair = { key_file: "pair.key", nodes: nodesOf(site), ...TIMINGS };
      const path = folder.write(`${node}.yaml`, {
        site,
        timezone: "UTC",
        history: { min_free: "1MB" },
        pair,
        ...own[site],
      });
      const args = ["run", path, "--data-dir", `${folder.path}/${node}`, "--listen", WEB, "--node", node];
      const running = startTwinline(args, { prefix: machines[node].prefix });
      kept.defer(() => running.stop("SIGKILL"));
      await running.prints(/Twinline is at/);
      nodes[node] = Object.assign(running, apiAt(urls[node]), { node });
    },
    /** Waits until a site has an active node and a warm standby, and gives the active. */
    activeOf: (site) =>
      waitFor(async () => {
        const views = await Promise.all(SITES[site].map((node) => nodes[node].api("/api/redundancy")));
        const isWarm = views.some(({ role, replication }) => role === "standby" && replication.live) &&
          views.every(({ replication }) => replication.journalLevel);
        return isWarm && nodes[views.find(({ role }) => role === "active")?.node];
      }, { timeoutMs: 60_000 }),
    /** The values that reached a tag of unit2, oldest first. */
    writes(tag) {
      const { area, offset } = plant.tag(`unit2.${tag}`).block;
      return plant.device("unit2").writes.filter((write) => write.area === area && write.offset === offset)
        .map(({ bytes, atMs }) => ({ value: bytes.reduce((sum, byte) => sum * 256 + byte, 0), atMs }));
    },
    [Symbol.asyncDispose]: () => kept.disposeAsync(),
  };
  try {
    for (const site of Object.keys(SITES)) {
      await Promise.all(SITES[site].map(lab.start));
      await lab.activeOf(site);
    }
  } catch (error) {
    await kept.disposeAsync();
    throw error;
  }
  return lab;
}
