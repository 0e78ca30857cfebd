import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { symlinkSync } from "node:fs";
import { lacks, notLinux, testUnless } from "../../../tests/support/skip.ts";
import { scratchFolder } from "../../../tests/support/twinline.ts";
import { waitFor } from "../../../tests/support/wait.ts";
import { silentLog } from "../../base/log.ts";
import { parseLineUrl } from "../../core/line/line_url.ts";
import { openPty } from "./pty.ts";
import { controlFlags } from "./termios.ts";
import { dialTty } from "./tty.ts";

function farEnd() {
  const received = [];
  const { path, connection } = openPty({ bytes: (bytes) => received.push(...bytes), closed() {} });
  return { path, received, ...connection, [Symbol.dispose]: connection.close };
}

/** Opens a port, which then has a `connection`, or the `reason` that it has none. */
async function dial(target, log = silentLog) {
  const port = { received: [] };
  const events = {
    opened: (connection) => port.connection = connection,
    bytes: (bytes) => port.received.push(...bytes),
    closed: (reason) => port.reason = reason.en,
  };
  port[Symbol.dispose] = dialTty(parseLineUrl(`serial://${target}`), { events, log });
  await waitFor(() => port.connection ?? port.reason);
  return port;
}

testUnless(notLinux ?? lacks("stty"), "stty sees the line's settings on the port", async () => {
  using far = farEnd();
  for (
    const [query, wanted] of [
      ["baud=19200&parity=odd&stop_bits=2", "19200 parodd cstopb"],
      ["baud=115200&parity=even", "115200 -parodd -cstopb"],
      ["", "9600 -cstopb"],
    ]
  ) {
    using _port = await dial(`${far.path}?${query}`);
    const shown = String(execFileSync("stty", ["-a", "-F", far.path])).split(/[\s;]+/);
    const raw = "clocal cread -crtscts -ixon -ixoff -icrnl -istrip -opost -icanon -isig -echo";
    assert.deepEqual(`${wanted} ${raw}`.split(" ").filter((word) => !shown.includes(word)), []);
  }
});

// A pty always reports eight bits and no parity, so these are compared with the octal constants of termbits.h.
Deno.test("parity and data bits have Linux's flags", () => {
  const flags = (query) => controlFlags(parseLineUrl(`serial:///dev/ttyS0?${query}`).serial);
  const [B9600, BOTHER, CS7, CS8, PARENB, CREAD_CLOCAL] = [0o15, 0o10000, 0o40, 0o60, 0o400, 0o4200];
  assert.equal(flags("data_bits=7&parity=even"), B9600 | CS7 | PARENB | CREAD_CLOCAL);
  assert.equal(flags("baud=76800"), BOTHER | CS8 | CREAD_CLOCAL);
});

testUnless(notLinux, "every byte passes unchanged both ways, and a hang-up is seen", async () => {
  using far = farEnd();
  using port = await dial(far.path);
  const all = [...Array(256).keys()];
  port.connection.send(Uint8Array.from(all));
  far.send(Uint8Array.from(all));
  await waitFor(() => far.received.length >= 256 && port.received.length >= 256);
  assert.deepEqual([far.received, port.received], [all, all]);
  far.close();
  assert.match(await waitFor(() => port.reason), /hung up/);
});

testUnless(notLinux ?? lacks("flock"), "a port is locked under every name, until it is closed", async () => {
  using folder = scratchFolder();
  using far = farEnd();
  symlinkSync(far.path, `${folder.path}/by-id`);
  {
    using _first = await dial(`${far.path}?baud=19200`);
    assert.match((await dial(`${folder.path}/by-id?baud=1200`)).reason, /in use by another program/);
    assert.equal(spawnSync("flock", ["--nonblock", far.path, "true"]).status, 1);
    assert.equal(String(execFileSync("stty", ["-F", far.path, "speed"])), "19200\n");
  }
  using again = await dial(far.path);
  assert.equal(again.reason, undefined);
});

testUnless(notLinux, "a missing port, a plain file and a port with no RS-485 mode each say so", async () => {
  using folder = scratchFolder();
  assert.match((await dial(`${folder.path}/none`)).reason, /no such port/);
  assert.match((await dial(folder.write("file", ""))).reason, /not a serial port/);
  using far = farEnd();
  const warnings = [];
  using port = await dial(`${far.path}?rs485=true`, { warn: (message) => warnings.push(message.en) });
  assert.ok(port.connection);
  assert.match(warnings.join(), /has no RS-485 mode/);
});
