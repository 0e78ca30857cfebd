import { playSite } from "./played_site.ts";
import { freePort } from "./site_of.ts";
import { reads, runGateway, scratchFolder } from "./twinline.ts";
import { waitFor } from "./wait.ts";

const SLOW = { timeoutMs: 60_000 };

/**
 * A plant with a pulse counter and a pump, and the folders of a pair that counts both, with `more` in its site. For
 * `await using`.
 */
export async function countingPair(subnet, more) {
  await using stack = new AsyncDisposableStack();
  const folder = stack.use(scratchFolder());
  folder.write("pair.key", "a key that only this test's two nodes share");
  const tags = { n: "holding:0", level: "holding:1", on: "coil:0" };
  const site = {
    history: false,
    devices: { u: { driver: "modbus", line: `tcp://127.0.0.1:${await freePort()}`, scan: "50ms", tags } },
    derived: { water: { counter: "u.n" }, starts: { count: "u.on" }, twice: "u.level * 2" },
    relays: { boards: { rail: { relays: { 1: { contact: "u.on" } } } } },
    ...more,
  };
  const plant = stack.use(await playSite(site));
  plant.set("u.on", false);
  const nodes = { north: { a: `${subnet}.1` }, south: { a: `${subnet}.2` } };
  const pair = { key_file: "pair.key", port: await freePort(), takeover: "1s", nodes };
  for (const node of Object.keys(nodes)) folder.write(`${node}.yaml`, { ...site, pair });
  const owned = stack.move();
  return {
    plant,
    dataOf: (node) => `${folder.path}/${node}.yaml.data`,
    start: async (node, options) =>
      owned.use(await runGateway(`${folder.path}/${node}.yaml`, { ...options, args: ["--node", node] })),
    becomes: (node, role) => waitFor(async () => (await node.api("/healthz")).role === role, SLOW),
    follows: (node) =>
      waitFor(async () => {
        const { live, journalLevel } = (await node.api("/api/redundancy")).replication;
        return live && journalLevel;
      }, SLOW),
    /** Starts and stops the pump, and lets the node see each. */
    async pump(node, times) {
      await reads(node, "u.on", false);
      for (let turn = 0; turn < 2 * times; turn++) {
        plant.set("u.on", turn % 2 === 0);
        await reads(node, "u.on", turn % 2 === 0);
      }
    },
    /** Waits for these figures in the tags, in the report and in the relay register. */
    async shows(node, { water, starts }) {
      await reads(node, "derived.water", water);
      await reads(node, "derived.starts", starts);
      await waitFor(async () => {
        const { cells } = (await node.api("/api/report?by=day&tags=derived.water,derived.starts")).all;
        return cells[0].total === water && cells[1].total === starts;
      }, { what: `the report has ${water} and ${starts}` });
      await waitFor(async () => (await node.api("/api/relays/rail.relay1")).operations === starts);
    },
    [Symbol.asyncDispose]: () => owned.disposeAsync(),
  };
}
