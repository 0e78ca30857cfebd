/** `simulate` and `probe` as a user runs them, over real ptys and sockets. */
import assert from "node:assert/strict";
import { lstatSync } from "node:fs";
import { freePort, siteOf } from "../support/site_of.ts";
import { notLinux, testUnless } from "../support/skip.ts";
import { scratchFolder, startTwinline, twinline } from "../support/twinline.ts";

async function simulating(folder, { devices, flags = [] }) {
  const running = startTwinline(["simulate", folder.write("site.yaml", { devices }), ...flags]);
  await running.prints(/^ready: /m);
  return running;
}

/** After a child's own `kill`, Deno reports the signal and not the exit status. */
function statusAfter({ pid, exited }, signal) {
  Deno.kill(pid, signal);
  return exited;
}

testUnless(
  notLinux,
  "probe finds the speed and the stations that simulate plays behind an echoing adapter",
  async () => {
    using folder = scratchFolder();
    const port = `${folder.path}/tty`;
    const station = (station) => ({
      driver: "df1",
      options: { station, duplex: "half", check: "bcc" },
      line: `serial://${port}?baud=19200`,
    });
    const devices = { a: station(1), b: station(2), c: station(3) };
    await using plant = await simulating(folder, { devices, flags: ["--echo", "--dead", "b"] });
    const narrowed = [
      "--driver",
      "modbus,df1",
      "--baud",
      "9600,19200",
      "--parity",
      "none",
      "--stations",
      "1-3",
      "--timeout",
      "400ms",
    ];
    const { status, stdout, stderr } = await twinline(["probe", "--line", port, ...narrowed]);
    assert.equal(status, 0, stderr);
    const found = (await siteOf(`site: found\n${stdout}`)).devices;
    assert.deepEqual(
      found.map(({ options, line }) => [options.station, options.duplex, options.check, line.echo, line.serial.baud]),
      [[1, "half", "bcc", true, 19_200], [3, "half", "bcc", true, 19_200]],
    );
    assert.equal(await statusAfter(plant, "SIGINT"), 0);
    assert.equal(lstatSync(port, { throwIfNoEntry: false }), undefined);
  },
);

Deno.test("simulate serves set values, moving values and holes, and ends on SIGTERM", async () => {
  using folder = scratchFolder();
  const line = `tcp://127.0.0.1:${await freePort()}`;
  const tags = { set: { address: "holding:0", scale: 0.1 }, moving: "holding:1", hole: "holding:2" };
  const flags = ["--set", "m.set=4.2", "--hole", "m.hole", "--split", "--delay", "5ms"];
  await using plant = await simulating(folder, { devices: { m: { driver: "modbus", line, tags } }, flags });
  const addresses = ["holding:0", "holding:1", "holding:2"];
  const { stdout } = await twinline([
    "read",
    "--driver",
    "modbus",
    "--line",
    line,
    "--timeout",
    "9s",
    "--json",
    ...addresses,
  ]);
  const [set, moving, hole] = JSON.parse(stdout);
  assert.deepEqual([set.value, moving.value > 0, hole.quality], [42, true, "bad"]);
  assert.equal(await statusAfter(plant, "SIGTERM"), 0);
});

Deno.test("simulate and probe say what is wrong with their flags", async () => {
  using folder = scratchFolder();
  const devices = { meter: { driver: "modbus", line: "tcp://127.0.0.1:1502", tags: { t: "holding:0" } } };
  const site = folder.write("site.yaml", { devices });
  const port = `${folder.path}/tty`;
  for (
    const [args, message, expected = 2] of [
      [["simulate", site, "--dead", "metre"], /no metre .*meter/],
      [["simulate", site, "--damage", "5"], /try 0.01 or 1%/],
      [["simulate", site, "--set", "meter.t=70000"], /outside/],
      [["probe", "--line", "tcp://127.0.0.1:1502"], /not a serial line/],
      [["probe", "--line", port, "--baud", "fast"], /wrong baud/],
      [["probe", "--line", port], /no such port|Linux only/, 1],
    ]
  ) {
    const { status, stderr } = await twinline(args);
    assert.match(stderr, message);
    assert.equal(status, expected);
  }
});
