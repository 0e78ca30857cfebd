import assert from "node:assert/strict";
import { playSite } from "../support/played_site.ts";
import { freePort } from "../support/site_of.ts";
import { scratchFolder, served, startTwinline } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";

Deno.test("maintenance, read-only, users and revocations outlast a takeover", async () => {
  await using stack = new AsyncDisposableStack();
  const tags = { x: { address: "holding:0", writable: true } };
  const device = async () => ({ driver: "modbus", line: `tcp://127.0.0.1:${await freePort()}`, scan: "100ms", tags });
  const devices = { plc: await device(), packer: await device() };
  stack.use(await playSite({ devices }));
  const nodes = { north: { a: "127.0.9.1", b: "127.0.10.1" }, south: { a: "127.0.9.2", b: "127.0.10.2" } };
  const pair = { key_file: "pair.key", port: await freePort(), takeover: "2s", nodes };
  const [north, south] = await Promise.all(
    Object.keys(nodes).map((node) => {
      const folder = stack.use(scratchFolder());
      folder.write("pair.key", "a key that only this test's two nodes share");
      const site = folder.write("site.yaml", { devices, pair });
      return served(
        stack.use(
          startTwinline(["run", site, "--data-dir", `${site}.data`, "--listen", "127.0.0.1:0", "--node", node]),
        ),
      );
    }),
  );
  const roleOf = async (node) => (await node.api("/healthz")).role;
  const [active, standby] = await waitFor(async () => {
    const roles = `${await roleOf(north)} ${await roleOf(south)}`;
    return { "active standby": [north, south], "standby active": [south, north] }[roles];
  }, { timeoutMs: 60_000 });
  const body = { reason: "new program", until: new Date(Date.now() + 3_600_000).toISOString() };
  assert.match((await standby.api("/api/maintenance/device/packer", { method: "PUT", body })).error, /standby/);
  await active.api("/api/users", { body: { name: "lee", role: "operator", password: "a password" } });
  const { id } = await active.api("/api/tokens", { body: { name: "old", role: "admin" } });
  await active.api("/api/tokens", { body: { name: "mes", role: "viewer" } });
  await active.api(`/api/tokens/${id}`, { method: "DELETE" });
  await active.api("/api/maintenance/device/packer", { method: "PUT", body });
  await active.api("/api/read-only", { method: "PUT", body: { on: true } });
  await waitFor(async () => (await standby.api("/api/site")).readOnly);
  assert.equal(await roleOf(active), "active");
  await active.stop("SIGKILL");
  await waitFor(async () => await roleOf(standby) === "active" && (await standby.tag("plc.x")).quality === "good");
  assert.equal((await standby.tag("packer.x")).reason, "out of scan: new program");
  assert.equal((await standby.api("/api/lines")).find(({ devices }) => devices[0] === "packer").open, false);
  assert.match((await standby.api("/api/tags/plc.x", { method: "PUT", body: { value: 1 } })).error, /read-only/);
  const names = async (path) => (await standby.api(path)).map(({ name }) => name);
  assert.deepEqual([await names("/api/users"), await names("/api/tokens")], [["lee"], ["mes"]]);
});
