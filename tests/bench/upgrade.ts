// The longest time for which a device is not read, as the device sees it, while a single node and a pair upgrade.
import assert from "node:assert/strict";
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { loopbackPair, release, upgradeSite } from "../e2e/upgrade_rig.ts";
import { twinline } from "../support/twinline.ts";

const UPGRADES = 3;
const SCAN_MS = 100;
/** Of a request for the tag `far`. A standby's probes ask for the first address alone. */
const FAR = 1000;

/** Stands before a Modbus TCP device, and notes when a scan's requests pass. */
async function tap(line) {
  const timesMs = [];
  const server = createServer({ noDelay: true }, (socket) => {
    const device = connect({ host: "127.0.0.1", port: Number(new URL(line).port), noDelay: true });
    socket.on("data", (frame) => frame.readUInt16BE(8) === FAR && timesMs.push(performance.now()));
    for (const [from, to] of [[socket, device], [device, socket]]) {
      from.on("error", () => {}).on("close", () => to.destroy()).pipe(to);
    }
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  return { timesMs, line: `tcp://127.0.0.1:${server.address().port}`, [Symbol.dispose]: () => server.close() };
}

async function longestGapsMs(names, more) {
  await using site = await upgradeSite(more);
  const { west } = site.devices;
  using wire = await tap(west.line);
  Object.assign(west, { line: wire.line, tags: { ...west.tags, far: `holding:${FAR}` } });
  site.configure({ probation: "3s" });
  const nodes = [];
  for (const name of names) nodes.push(await site.install(name));
  const gapsMs = [];
  for (let count = 0; count < UPGRADES; count++) {
    const file = site.folder.write("next", await release(`2.0.${count}`, { whole: true }));
    for (const node of nodes) await node.until(async () => (await node.api("/api/upgrade")).obstacle === undefined);
    wire.timesMs.length = 0;
    await nodes[0].until(() => wire.timesMs.length > 10);
    const command = await twinline(["upgrade", file, "--url", nodes[0].url]);
    assert.equal(command.status, 0, command.stderr);
    const timesMs = wire.timesMs.slice(10);
    gapsMs.push(Math.round(Math.max(...timesMs.slice(1).map((timeMs, at) => timeMs - timesMs[at]))));
  }
  return `${gapsMs.join(", ")} ms`;
}

export async function run() {
  const single = await longestGapsMs(["single"]);
  const pair = await longestGapsMs(["north", "south"], { pair: await loopbackPair() });
  return [
    `single node, the longest gap in polling in each of ${UPGRADES} upgrades: ${single} (goal: 2000 ms)`,
    `pair, at a ${SCAN_MS} ms scan: ${pair} (goal: ${1.5 * SCAN_MS} ms)`,
  ];
}
