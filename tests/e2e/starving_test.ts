import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { oneDevice } from "../support/one_device.ts";
import { freePort } from "../support/site_of.ts";
import { lacks, testUnless } from "../support/skip.ts";
import { apiAt, noExecutable, reads, TOKEN, TWINLINE } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";

testUnless(lacks("mkfifo"), "polling goes on, and the gateway stops, with a stderr that nobody reads", async () => {
  await using site = await oneDevice({ plugins: ["./noisy.js"] });
  site.folder.write(
    "noisy.js",
    `setInterval(() => console.error("x".repeat(8000)), 5);
    export { default } from "./quiet.js";`,
  );
  site.folder.write("quiet.js", await Deno.readTextFile(new URL("../../docs/examples/thermo.js", import.meta.url)));
  const [port, pipe] = [await freePort(), `${site.folder.path}/pipe`];
  const run = [...TWINLINE, "run", site.path, "--data-dir", site.data, "--listen", `127.0.0.1:${port}`];
  const child = spawn("sh", ["-c", `mkfifo ${pipe}; exec "$@" 2<>${pipe} >&2`, "sh", ...run], {
    env: { ...Deno.env.toObject(), TWINLINE_ADMIN_TOKEN: TOKEN },
    stdio: "ignore",
  });
  site.defer(() => child.kill("SIGKILL"));
  const gateway = apiAt(`http://127.0.0.1:${port}`);
  await waitFor(async () => (await gateway.api("/api/logs?q=stderr")).lines.length > 0);
  for (const value of [1, 2, 3]) {
    site.plant.set("plc.level", value);
    await reads(gateway, "plc.level", value);
  }
  Deno.kill(child.pid, "SIGTERM");
  assert.deepEqual(await once(child, "exit"), [0, null]);
});

testUnless(
  noExecutable,
  "a site that memory cannot hold is refused with that reason, and the old one runs on",
  async () => {
    await using site = await oneDevice();
    const gateway = await site.start();
    const tags = { r: { address: "holding:0", count: 60_000, description: "긴 설명".repeat(200) } };
    const large = Array.from(
      { length: 15 },
      (_, n) => [`d${n}`, { driver: "modbus", line: `tcp://127.0.0.1:${n + 1}`, tags }],
    );
    site.folder.write("site.yaml", { devices: { ...site.devices, ...Object.fromEntries(large) } });
    gateway.signal("SIGHUP");
    await gateway.prints(/was refused .*needs more memory than/);
    assert.equal((await gateway.write(5)).outcome, "done");
    assert.equal((await gateway.api("/api/devices")).length, 1);
  },
);
