import assert from "node:assert/strict";
import { closeSync, openSync, readdirSync, truncateSync, writeSync } from "node:fs";
import { playSite } from "../support/played_site.ts";
import { freePort } from "../support/site_of.ts";
import { testUnless } from "../support/skip.ts";
import { cannotMount, smallDisk } from "../support/small_disk.ts";
import { reads, scratchFolder, served, startTwinline, twinline } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";

testUnless(
  cannotMount(),
  "polling outlasts a full disk and torn files, and a backup brings the journal back",
  async () => {
    using folder = scratchFolder();
    using disk = smallDisk({ megabytes: 8 });
    const tags = { level: { address: "holding:0", writable: true } };
    const devices = { plc: { driver: "modbus", line: `tcp://127.0.0.1:${await freePort()}`, scan: "50ms", tags } };
    await using plant = await playSite({ devices });
    const site = folder.write("site.yaml", { devices, history: { min_free: "100kB" } });
    const data = ["--data-dir", `${disk.path}/data`];
    const start = () => served(startTwinline(["run", site, ...data, "--listen", "127.0.0.1:0"]));
    let level = 0;
    async function poll(gateway) {
      plant.set("plc.level", ++level);
      await reads(gateway, "plc.level", level);
    }
    const records = (gateway) =>
      waitFor(async () => {
        await poll(gateway);
        return (await gateway.api("/api/history?tag=plc.level")).samples.some(({ value }) => value === level);
      });
    {
      await using gateway = await start();
      const failing = async () =>
        (await gateway.api("/api/alarms")).find(({ id }) => id === "system.disk:failing")?.active;
      await gateway.api("/api/users", { body: { name: "kim", role: "operator", password: "a password" } });
      await records(gateway);
      disk.fill();
      await waitFor(async () => (await poll(gateway), failing()));
      assert.equal((await gateway.api("/api/tags/plc.level", { method: "PUT", body: { value: 0 } })).outcome, "done");
      disk.free();
      await waitFor(async () => !await failing());
      await records(gateway);
      await gateway.stop("SIGKILL");
    }
    const backup = await twinline(["backup", folder.path, ...data]);
    assert.equal(backup.status, 0, backup.stderr);
    for (const name of readdirSync(data[1], { recursive: true })) {
      if (/(-wal|\.json|\.cache|\.log)$/.test(name)) truncateSync(`${data[1]}/${name}`, 20);
      if (!name.endsWith(".sqlite")) continue;
      const file = openSync(`${data[1]}/${name}`, "r+");
      writeSync(file, "torn by a power cut", 0);
      closeSync(file);
    }
    await using gateway = await start();
    await records(gateway);
    await waitFor(async () => (await gateway.api("/api/logs?q=is damaged")).lines.length >= 2);
    assert.deepEqual(await gateway.api("/api/users"), []);
    await waitFor(async () => (await gateway.api("/api/alarms")).some(({ id }) => id === "system.journal:damaged"));
    const restored = await twinline(["restore", backup.stdout.trim(), ...data]);
    assert.equal(restored.status, 0, restored.stderr);
    assert.equal((await gateway.api("/api/users"))[0].name, "kim");
    assert.ok((await gateway.api("/api/history?tag=plc.level")).samples.some(({ value }) => value === 1));
    await waitFor(async () =>
      !(await gateway.api("/api/alarms")).find(({ id }) => id === "system.journal:damaged").active
    );
  },
);
