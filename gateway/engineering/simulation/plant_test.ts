import assert from "node:assert/strict";
import { existsSync, symlinkSync } from "node:fs";
import { BUILT_IN_DRIVERS } from "../../../drivers/registry.ts";
import { freePort, siteOf } from "../../../tests/support/site_of.ts";
import { bytesOf, lacks, notLinux, testUnless } from "../../../tests/support/skip.ts";
import { systemClock } from "../../base/clock.ts";
import { silentLog } from "../../base/log.ts";
import { parseLineUrl } from "../../core/line/line_url.ts";
import { SimulatedPlant } from "./plant.ts";
import { SimulatedClock } from "./simulated_clock.ts";

const drivers = new Map(BUILT_IN_DRIVERS.map((driver) => [driver.name, driver]));
const LINE = "serial:///dev/ttyS9?baud=10000";
const REQUEST = bytesOf("01 03 00 00 00 01 84 0A");
const REPLY = [...bytesOf("01 03 02 00 2A 39 9B")];
const TAGS = {
  level: { address: "holding:0", scale: 0.1 },
  mode: { address: "holding:1", writable: true },
  busy: { address: "holding:1.9" },
  flow: { address: "holding:2", type: "float32", min: 200, max: 300 },
};

async function plantOn(line, clock) {
  const site = await siteOf({
    devices: { a: { driver: "modbus", line, tags: TAGS }, b: { driver: "modbus", line, tags: TAGS } },
  });
  const plant = new SimulatedPlant(site, { clock, drivers, log: silentLog });
  plant.set("a.level", 4.2);
  return plant;
}

/** A plant on a line of one character a millisecond, and a host that notes when each byte comes. */
async function bench(url = LINE) {
  const clock = new SimulatedClock();
  const plant = await plantOn(LINE, clock);
  const lots = [];
  let connection;
  plant.open(parseLineUrl(url), {
    opened: (opened) => connection = opened,
    bytes: (bytes) => lots.push({ atMs: clock.now(), bytes: [...bytes] }),
  });
  await clock.until(() => connection);
  async function ask() {
    lots.length = 0;
    connection.send(REQUEST);
    await clock.advance(1000);
    return lots.flatMap(({ bytes }) => bytes);
  }
  return { clock, plant, lots, ask, connection, line: plant.line("a") };
}

Deno.test("an answer ends after the time of both frames and the device's delay", async () => {
  const { plant, lots, ask } = await bench();
  plant.device("a").delayMs = 30;
  await ask();
  assert.deepEqual(lots, [{ atMs: 8 + 30 + 7, bytes: REPLY }]);
});

Deno.test("two names for one station share its memory, and a bit leaves its neighbours alone", async () => {
  const { plant } = await bench();
  plant.set("a.mode", 3);
  plant.set("b.busy", true);
  assert.deepEqual([plant.get("b.level"), plant.get("a.mode"), plant.get("a.busy")], [4.2, 515, true]);
  assert.throws(() => plant.set("a.mode", 1e6), /a\.mode: .*outside/);
});

Deno.test("each fault of a line does what it says, until it is healed", async () => {
  const { plant, line, lots, ask } = await bench();
  line.inject({ split: true });
  assert.deepEqual([await ask(), lots.length], [REPLY, REPLY.length]);
  line.inject({ noise: 1 }, "toHost");
  const noisy = await ask();
  assert.ok(noisy.length > REPLY.length);
  assert.deepEqual(noisy.slice(-REPLY.length), REPLY);
  line.inject({ noise: 0, damage: 1 }, "toHost");
  assert.ok((await ask()).every((byte, index) => byte !== REPLY[index]));
  line.inject({ cut: true }, "toDevices");
  assert.deepEqual(await ask(), []);
  line.heal();
  line.echo = true;
  assert.deepEqual(await ask(), [...REQUEST, ...REPLY]);
  plant.device("a").powered = false;
  assert.deepEqual(await ask(), [...REQUEST]);
});

Deno.test("a host at another speed gets no answer", async () => {
  assert.deepEqual(await (await bench("serial:///dev/ttyS9?baud=9600")).ask(), []);
});

Deno.test("a request that is sent during an answer counts as an overlap", async () => {
  const { clock, line, ask, connection } = await bench();
  await ask();
  assert.equal(line.overlaps, 0);
  connection.send(REQUEST);
  await clock.advance(10);
  await ask();
  assert.equal(line.overlaps, 1);
});

Deno.test("values move within their range, but not where a host writes, nor in a stopped PLC", async () => {
  const { clock, plant } = await bench();
  plant.move();
  const flows = new Set();
  for (let step = 0; step < 100; step++) {
    await clock.advance(1000);
    flows.add(plant.get("a.flow"));
    assert.equal(plant.get("a.mode"), 0);
  }
  assert.ok(flows.size > 20 && [...flows].every((flow) => flow >= 200 && flow <= 300));
  plant.device("a").running = false;
  const held = plant.get("a.flow");
  await clock.advance(5000);
  assert.equal(plant.get("a.flow"), held);
});

async function mbpoll(...args) {
  const { stdout } = await new Deno.Command("mbpoll", { args: ["-1", "-0", "-r", "0", "-o", "10", ...args] }).output();
  return new TextDecoder().decode(stdout);
}

testUnless(lacks("mbpoll"), "mbpoll reads the plant over TCP, and a port in use is reported", async () => {
  const port = await freePort();
  const [plant, rival] = await Promise.all([1, 2].map(() => plantOn(`tcp://127.0.0.1:${port}`, systemClock)));
  await plant.listen();
  try {
    assert.match(await mbpoll("-p", `${port}`, "127.0.0.1"), /\[0\]:\s+42/);
    await assert.rejects(rival.listen(), /cannot listen on .* in use/);
  } finally {
    await plant.close();
  }
});

Deno.test("an address that this machine lacks is reported with what to try", async () => {
  const plant = await plantOn("tcp://192.0.2.11:1502", systemClock);
  await assert.rejects(plant.listen(), /no such address \(try 127.0.0.1/);
});

testUnless(
  notLinux ?? lacks("mbpoll"),
  "mbpoll reads the plant over a pty, linked in place of a dead link",
  async () => {
    const folder = await Deno.makeTempDir();
    const path = `${folder}/tty`;
    symlinkSync("/dev/pts/999999", path);
    const plant = await plantOn(`serial://${path}`, systemClock);
    await plant.listen();
    try {
      assert.match(await mbpoll("-m", "rtu", "-P", "none", "-b", "9600", path), /\[0\]:\s+42/);
    } finally {
      await plant.close();
    }
    assert.equal(existsSync(path), false);
    await Deno.remove(folder);
  },
);
