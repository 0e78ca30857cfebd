// Other programs that poll 1,000 registers from each of the player's ports. `prepare(folder)` gives why one is missing.
import { spawnSync } from "node:child_process";
import { existsSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { lacks } from "../support/skip.ts";
import { startProcess } from "../support/twinline.ts";

/** Later releases of the Modbus nodes depend on a file that is not on npm. */
const NODE_RED_PACKAGES = ["node-red@4.1.18", "node-red-contrib-modbus@5.23.3"];
const BLOCK = 125;

export const cLoop = {
  name: "the C loop",
  prepare(folder) {
    const source = fileURLToPath(new URL("poll_loop.c", import.meta.url));
    const { status } = spawnSync("cc", ["-O2", "-o", `${folder}/poll_loop`, source, "-lmodbus"]);
    return status === 0 ? undefined : "needs cc and libmodbus-dev";
  },
  start: (folder, { ports, scanMs }) => startProcess([`${folder}/poll_loop`, ...[scanMs, ...ports].map(String)]),
};

export const nodeRed = {
  name: "Node-RED",
  prepare(folder) {
    if (lacks("node", "npm")) return lacks("node", "npm");
    spawnSync("npm", ["install", "--prefix", folder, "--ignore-scripts", "--no-audit", ...NODE_RED_PACKAGES]);
    return existsSync(`${folder}/node_modules/node-red`) ? undefined : `needs ${NODE_RED_PACKAGES.join(" and ")}`;
  },
  start(folder, { ports, scanMs }) {
    const settings = {
      httpAdminRoot: false,
      httpNodeRoot: false,
      telemetry: { enabled: false },
      flowFile: "flow.json",
    };
    writeFileSync(`${folder}/settings.js`, `module.exports = ${JSON.stringify(settings)};`);
    writeFileSync(`${folder}/flow.json`, JSON.stringify(flowOf(ports, scanMs)));
    return startProcess(["node", `${folder}/node_modules/node-red/red.js`, "--userDir", folder]);
  },
};

/** A client with its default settings for each device, and a read for each block, all into one function that counts. */
function flowOf(ports, scanMs) {
  const func = "context.set('values', (context.get('values') ?? 0) + msg.payload.length);";
  const nodesOf = (tcpPort) => [
    {
      id: `client${tcpPort}`,
      type: "modbus-client",
      clienttype: "tcp",
      bufferCommands: true,
      tcpHost: "127.0.0.1",
      tcpPort,
      tcpType: "DEFAULT",
      unit_id: 1,
      commandDelay: 1,
      clientTimeout: 1000,
      reconnectOnTimeout: true,
      reconnectTimeout: 2000,
      parallelUnitIdsAllowed: true,
    },
    ...Array.from({ length: 1000 / BLOCK }, (_, block) => ({
      id: `read${tcpPort}-${block}`,
      type: "modbus-read",
      z: "tab",
      server: `client${tcpPort}`,
      dataType: "HoldingRegister",
      adr: String(block * BLOCK),
      quantity: String(BLOCK),
      rate: String(scanMs),
      rateUnit: "ms",
      wires: [["count"], []],
    })),
  ];
  return [
    { id: "tab", type: "tab" },
    { id: "count", type: "function", z: "tab", func, outputs: 0, wires: [] },
    ...ports.flatMap(nodesOf),
  ];
}
