/** The real program publishing a moving plant to mosquitto, through a cable that can be cut. */
import assert from "node:assert/strict";
import { startCable } from "../browser/cable.ts";
import { jsonSubscriber, sampleText, startMosquitto } from "../support/mosquitto.ts";
import { playSite } from "../support/played_site.ts";
import { freePort } from "../support/site_of.ts";
import { scratchFolder, served, startTwinline } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";

const TAGS = ["plc.count", "plc.level", "plc.still"];
const PATIENT = { timeoutMs: 60_000 };

/** For `await using`. `mqtt` is further keys, and `nodes` makes it a pair. */
export async function startRig({ mqtt, nodes } = {}) {
  await using stack = new AsyncDisposableStack();
  const broker = stack.use(await startMosquitto());
  const cable = stack.use(await startCable(broker.url));
  const tags = {
    count: { address: "holding:0" },
    level: { address: "holding:2", type: "float32" },
    still: { address: "holding:4" },
  };
  const devices = { plc: { driver: "modbus", line: `tcp://127.0.0.1:${await freePort()}`, scan: "20ms", tags } };
  const plant = stack.use(await playSite({ devices }));
  let count = 0;
  stack.adopt(
    setInterval(() => {
      plant.set("plc.count", ++count % 65_536);
      plant.set("plc.level", count / 10);
    }, 10),
    clearInterval,
  );
  const seen = stack.use(await jsonSubscriber(broker.url));
  const folder = stack.use(scratchFolder());
  folder.write("pair.key", "a key that only this test's two nodes share");
  const pair = nodes && { key_file: "pair.key", port: await freePort(), takeover: "2s", nodes };
  const url = cable.url.replace("http", "mqtt");
  const site = { history: { min_free: "10MB" }, devices, pair, mqtt: { url, ...mqtt } };
  const owned = stack.move();
  return {
    broker,
    cable,
    seen,
    start(node) {
      const path = folder.write(`${node ?? "site"}.yaml`, site);
      const args = ["run", path, "--data-dir", `${path}.data`, "--listen", "127.0.0.1:0"];
      return served(owned.use(startTwinline(node ? [...args, "--node", node] : args)));
    },
    /** Waits until a gateway has recorded this many more samples of the moving tag. */
    async records(gateway, more) {
      const from = new Date().toISOString();
      await waitFor(async () => (await historyOf(gateway, { tag: TAGS[0], from })).length >= more, PATIENT);
    },
    /** Waits until the subscriber has every sample that the gateway's history holds now, and gives their count. */
    async delivered(gateway) {
      const from = new Date(Date.now() - 3_600_000).toISOString();
      const kept = (await Promise.all(TAGS.map((tag) => historyOf(gateway, { tag, from })))).flat();
      const missing = () => kept.filter((sample) => !seen.samples.has(sample));
      await waitFor(() => missing().length === 0, PATIENT).catch(() => {});
      assert.deepEqual(missing(), [], gateway.stderr);
      return kept.length;
    },
    [Symbol.asyncDispose]: () => owned.disposeAsync(),
  };
}

/** Waits until a gateway's publishing is in this state. */
export function isIn(gateway, state) {
  return waitFor(async () => (await gateway.api("/api/mqtt")).state === state, { ...PATIENT, what: state });
}

async function historyOf(gateway, { tag, from }) {
  const { samples } = await gateway.api(`/api/history?tag=${tag}&from=${from}`);
  return samples.map((sample) => sampleText({ tag, ...sample }));
}
