import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { copyFileSync, existsSync, mkdirSync, readFileSync, statSync } from "node:fs";
import { playSite } from "../support/played_site.ts";
import { modbusRail } from "../support/relays.ts";
import { freePort } from "../support/site_of.ts";
import { reads, runGateway, scratchFolder, served, startTwinline, twinline } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";

Deno.test("a backup of a running gateway restores its users, alarms, relay counts and history", async (t) => {
  using folder = scratchFolder();
  const at = (name) => `${folder.path}/${name}`;
  const source = { ...modbusRail(`tcp://127.0.0.1:${await freePort()}`), history: { min_free: "1MB" } };
  source.devices.io.tags.level = { address: "holding:0", alarm: { high: 90 } };
  await using plant = await playSite(source);
  folder.write("tags.csv", "name,address\nlisted,holding:1\n");
  const site = folder.write("site.yaml", {
    ...source,
    devices: { io: { ...source.devices.io, tags_file: "tags.csv" } },
  });
  const archive = at("backup.tar.gz");
  let range, before;
  const contents = async ({ api }) => ({
    users: await api("/api/users"),
    alarms: (await api("/api/alarms")).filter(({ source }) => source === "io.level"),
    operations: (await api("/api/relays/rail.relay1")).operations,
    samples: (await api(`/api/history?tag=io.level&${range}`)).samples,
  });

  await t.step("it is a private file that tar and sha256sum read", async () => {
    await using gateway = await runGateway(site);
    await reads(gateway, "io.level", 0);
    await reads(gateway, "io.contact.0", false);
    const from = new Date().toISOString();
    for (const level of [1, 2, 3, 95]) {
      const on = level % 2 === 1 && level < 9;
      for (const signal of ["drive", "coil", "contact"]) plant.set(`io.${signal}.0`, on);
      await reads(gateway, "io.contact.0", on);
      plant.set("io.level", level);
      await reads(gateway, "io.level", level);
    }
    await waitFor(async () => (await contents(gateway)).alarms.length > 0);
    await gateway.api("/api/alarms/io.level:high/ack", { body: {} });
    await gateway.api("/api/users", { body: { name: "kim", role: "operator", password: "a password" } });
    range = `from=${from}&to=${new Date().toISOString()}`;
    before = await contents(gateway);
    assert.deepEqual([before.users.length, before.operations, before.samples.length], [1, 2, 4]);
    const made = await twinline(["backup", archive, "--data-dir", `${site}.data`]);
    assert.deepEqual([made.status, statSync(archive).mode & 0o777], [0, 0o600], made.stderr);
    mkdirSync(at("opened"));
    const checked = execFileSync("sh", ["-c", `tar xzf ${archive} && sha256sum -c SHA256SUMS`], { cwd: at("opened") });
    assert.match(String(checked), /site\/tags\.csv: OK[^]*site\.sqlite: OK\nhistory\/.*: OK/);
  });

  await t.step("a cut or damaged one changes nothing", async () => {
    const whole = readFileSync(archive);
    const flipped = whole.map((byte, index) => index === whole.length >> 1 ? ~byte : byte);
    for (const bytes of [whole.subarray(0, whole.length >> 1), flipped]) {
      const { status, stderr } = await twinline(["restore", folder.write("bad", bytes), "--data-dir", at("empty")]);
      assert.match(stderr, /is not a whole backup, and nothing was changed/);
      assert.deepEqual([status, existsSync(at("empty"))], [1, false]);
    }
  });

  await t.step("an empty folder becomes the same gateway", async () => {
    const { status, stderr } = await twinline(["restore", archive, "--data-dir", at("empty")]);
    assert.equal(status, 0, stderr);
    await using gateway = await served(startTwinline(["run", "--data-dir", at("empty"), "--listen", "127.0.0.1:0"]));
    await reads(gateway, "io.listed", 0);
    assert.deepEqual(await contents(gateway), before);
  });

  await t.step("a running pair takes it in on both nodes, and keeps what it had", async () => {
    folder.write("pair.key", "a key that only this test's two nodes share");
    const nodes = { north: { a: "127.0.31.1" }, south: { a: "127.0.31.2" } };
    const pair = { key_file: "pair.key", port: await freePort(), takeover: "2s", nodes };
    const port = await freePort();
    const path = folder.write("pair.yaml", { ...source, pair, modbus_server: { listen: `0.0.0.0:${port}` } });
    await using stack = new AsyncDisposableStack();
    const both = await Promise.all(
      Object.keys(nodes).map((node) =>
        served(
          stack.use(startTwinline(["run", path, "--data-dir", at(node), "--listen", "127.0.0.1:0", "--node", node])),
        )
      ),
    );
    const isLive = async ({ api }) => (await api("/api/redundancy")).replication.live;
    await waitFor(async () => await isLive(both[0]) || await isLive(both[1]), { timeoutMs: 60_000 });
    assert.deepEqual((await both[1].api("/api/modbus-server")).listening, [`127.0.31.2:${port}`]);
    await both[0].api("/api/users", { body: { name: "lee", role: "viewer", password: "a password" } });
    const { stdout, stderr } = await twinline(["restore", archive, "--data-dir", at("north")]);
    assert.match(stdout, /keeps its present site/, stderr);
    for (const node of both) {
      await waitFor(async () => {
        const { users, operations, samples } = await contents(node);
        assert.deepEqual([users.map(({ name }) => name).sort(), operations, samples], [
          ["kim", "lee"],
          2,
          before.samples,
        ]);
        return true;
      }, { timeoutMs: 40_000 });
      assert.equal((await node.tag("io.listed")).name, undefined);
    }
  });
});

Deno.test("a tag list outside the site's folder is restored too, with the place that it belongs in", async () => {
  using folder = scratchFolder();
  const at = (name) => `${folder.path}/${name}`;
  mkdirSync(at("site"));
  folder.write("tags.csv", "name,address\nlisted,holding:1\n");
  const io = { driver: "modbus", line: `tcp://127.0.0.1:${await freePort()}`, tags_file: "../tags.csv" };
  const site = folder.write("site/site.yaml", { history: false, devices: { io } });
  await using gateway = await runGateway(site);
  await waitFor(async () => (await gateway.api("/api/journal?kind=site")).length > 0);
  assert.equal((await twinline(["backup", at("backup"), "--data-dir", `${site}.data`])).status, 0);
  const { stdout } = await twinline(["restore", at("backup"), "--data-dir", at("new")]);
  copyFileSync(.../copy (\S+) to (\S+)\.$/m.exec(stdout).slice(1));
  assert.equal((await twinline(["check", at("new/site/site.yaml")])).status, 0);
});
