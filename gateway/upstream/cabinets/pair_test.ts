import assert from "node:assert/strict";
import { noMosquitto, startMosquitto } from "../../../tests/support/mosquitto.ts";
import { freePort } from "../../../tests/support/site_of.ts";
import { notLinux, testUnless } from "../../../tests/support/skip.ts";
import { reads, scratchFolder, served, startTwinline } from "../../../tests/support/twinline.ts";
import { waitFor } from "../../../tests/support/wait.ts";
import { cableTo, foreignNode } from "./test_central.ts";

const SLOW = { timeoutMs: 60_000 };
const NODES = { north: { a: "127.0.31.1" }, south: { a: "127.0.31.2" } };

testUnless(noMosquitto ?? notLinux, "a central pair with no device of its own", async (t) => {
  await using stack = new AsyncDisposableStack();
  const [broker, folder] = [stack.use(await startMosquitto()), stack.use(scratchFolder())];
  const cable = stack.use(await cableTo(broker.url));
  const properties = { engUnit: { type: "String", value: "l/s" } };
  const devices = { pump: [{ name: "flow", type: "Double", value: 1.5, properties }] };
  const press = stack.use(await foreignNode(broker.url, { name: "press", devices }));
  const options = { group: "works", write: true };
  folder.write("pair.key", "k".repeat(32));
  const path = folder.write("site.yaml", {
    devices: { press: { driver: "sparkplug", line: cable.url, timeout: "200ms", options } },
    pair: { key_file: "pair.key", port: await freePort(), takeover: "1s", nodes: NODES },
    history: { min_free: "1MB" },
  });
  const start = (node) =>
    served(stack.use(
      startTwinline(["run", path, "--data-dir", `${folder.path}/${node}`, "--listen", "127.0.0.1:0", "--node", node]),
    ));
  const write = (node, value) => node.api("/api/tags/press.pump.flow", { method: "PUT", body: { value } });
  const north = await start("north");
  await north.prints(/north is active/);
  const south = await start("south");
  await reads(south, "press.pump.flow", 1.5);
  assert.equal((await south.api("/api/tags/press.pump.flow")).unit, "l/s");

  await t.step("hands over when the active alone has lost the broker", async () => {
    cable.bar(NODES.north.a);
    await south.prints(/south is active: the standby reach/);
    await south.prints(/connected to the cabinets' broker/);
  });

  await t.step("still sends orders when one node is dead", async () => {
    await north.stop("SIGKILL");
    await south.prints(/Node north is dead/);
    await waitFor(async () => (await write(south, 2)).outcome !== "not_sent", { timeoutMs: 15_000 });
    await waitFor(() => press.commands.length === 1);
  });

  await t.step("and sends none once the broker is silent too", async () => {
    cable.isCut = true;
    await waitFor(async () => /not sure that it is the active/.test((await write(south, 3)).error), SLOW);
    assert.equal((await south.api("/api/plant/press")).state, "up");
  });
});
