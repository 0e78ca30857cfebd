import assert from "node:assert/strict";
import { cpSync, existsSync, mkdirSync, readFileSync } from "node:fs";
import { VERSION } from "../../gateway/base/version.ts";
import { lacks, testUnless } from "../support/skip.ts";
import { EXECUTABLE, noExecutable, scratchFolder, startProcess, twinline } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";
import { FREEZE, on, release, upgradeSite } from "./upgrade_rig.ts";

testUnless(noExecutable ?? lacks("systemd-analyze"), "systemd accepts the unit that service writes", async () => {
  using folder = scratchFolder();
  mkdirSync(`${folder.path}/100% "보일러" $HOME`);
  const sitePath = folder.write(`100% "보일러" $HOME/site.yaml`, {});
  const root = `${folder.path}/root`;
  const { status, stdout } = await twinline(["service", sitePath, "--root", root, "--listen", "127.0.0.1:80"]);
  assert.equal(status, 0);
  assert.match(stdout, /useradd .* twinline\n[^]*systemctl enable twinline/);
  assert.ok(readFileSync(`${root}/opt/twinline/twinline`).equals(readFileSync(EXECUTABLE)));
  const unit = `${root}/etc/systemd/system/twinline.service`;
  const quoted = `"${folder.path}/100%% \\"보일러\\" `;
  const lines = readFileSync(unit, "utf8").split("\n");
  const flags = "--data-dir /var/lib/twinline --listen 127.0.0.1:80";
  assert.ok(lines.includes(`ExecStart=/opt/twinline/twinline run ${quoted}$$HOME/site.yaml" ${flags}`));
  assert.ok(lines.includes(`ReadWritePaths=/opt/twinline /var/lib/twinline ${quoted}$HOME"`));

  // The rest of a system, as far as the unit names it.
  cpSync("/lib/systemd/system", `${root}/usr/lib/systemd/system`, { recursive: true, verbatimSymlinks: true });
  cpSync("/bin/sh", `${root}/bin/sh`, { dereference: true });
  const verify = startProcess([
    "systemd-analyze",
    "verify",
    "--root",
    root,
    "--recursive-errors=no",
    "twinline.service",
  ]);
  assert.deepEqual([await verify.exited, verify.stdout + verify.stderr], [0, ""]);
});

testUnless(
  noExecutable ?? lacks("socat"),
  "under systemd the watchdog is fed, and a hang leaves the restart to it",
  async () => {
    await using site = await upgradeSite({ upgrade: { hang: "1s" } });
    const socket = `${site.folder.path}/notify`;
    await using systemd = startProcess(["socat", "-u", `UNIX-RECV:${socket}`, "-"]);
    await waitFor(() => existsSync(socket));
    const node = await site.install("single", { NOTIFY_SOCKET: socket, WATCHDOG_USEC: "200000" });
    await systemd.prints(/^READY=1\n(WATCHDOG=1){4}/);
    await node.polls(VERSION);
    const attempt = await node.upload(await release("2.0.0", { fault: on("run", FREEZE) }));
    await node.until(() => node.process.ended);
    node.start();
    assert.match((await node.outcome(attempt)).reason, /it hung as it started/);
    await node.polls(VERSION);
  },
);
