import assert from "node:assert/strict";
import { once } from "node:events";
import { connect, createServer } from "node:net";
import ModbusSerial from "modbus-serial";
import { lacks, testUnless } from "../../tests/support/skip.ts";
import { waitFor } from "../../tests/support/wait.ts";
import { Loopback } from "../loopback.ts";
import { modbusDriver } from "./driver.ts";

/** Serves a loop's simulator on a free port of loopback. */
async function serve(loop) {
  const server = createServer((socket) => {
    loop.toHost = (bytes) => socket.write(bytes);
    socket.on("data", loop.toDevice).on("error", () => {});
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  return { port: server.address().port, close: () => new Promise((resolve) => server.close(resolve)) };
}

async function mbpoll(...args) {
  const { stdout, stderr } = await new Deno.Command("mbpoll", { args: ["-1", "-0", "-o", "10", ...args] }).output();
  return new TextDecoder().decode(stdout) + new TextDecoder().decode(stderr);
}

async function checkWithMbpoll(loop, { mode, target }) {
  const run = (table, { at, count, values = [] }) =>
    mbpoll(...mode, "-t", table, "-r", at, ...count ? ["-c", count] : [], target, ...values);
  await run("4", { at: "10", values: ["258", "772"] });
  await run("4", { at: "12", values: ["5"] });
  await run("0", { at: "7", values: ["1", "0", "1"] });
  await run("0", { at: "10", values: ["1"] });
  assert.deepEqual([...loop.memory("holding:10", 6), ...loop.memory("coil:7", 4)], [1, 2, 3, 4, 0, 5, 1, 0, 1, 1]);
  loop.memory("input:3", 2).set([1, 0]);
  assert.match(await run("3", { at: "3", count: "1" }), /\[3\]:\s+256/);
  assert.match(await run("0", { at: "8", count: "2" }), /\[8\]:\s+0\s+\[9\]:\s+1/);
  loop.device.memory.setHoles([{ area: "holding", offset: 0, length: 2 }]);
  assert.match(await run("4", { at: "0", count: "1" }), /Illegal data address/);
}

testUnless(lacks("mbpoll"), "mbpoll reads and writes the simulator over TCP", async () => {
  const loop = new Loopback(modbusDriver);
  const server = await serve(loop);
  try {
    await checkWithMbpoll(loop, { mode: ["-m", "tcp", "-p", String(server.port)], target: "127.0.0.1" });
  } finally {
    await server.close();
  }
});

testUnless(lacks("mbpoll", "socat"), "mbpoll reads and writes the simulator in RTU, over a pty", async () => {
  const loop = new Loopback(modbusDriver, { framing: "serial" });
  const server = await serve(loop);
  const folder = await Deno.makeTempDir();
  const args = [`pty,raw,echo=0,link=${folder}/tty`, `tcp:127.0.0.1:${server.port}`];
  const socat = new Deno.Command("socat", { args }).spawn();
  try {
    await waitFor(() => Deno.stat(`${folder}/tty`));
    await checkWithMbpoll(loop, { mode: ["-m", "rtu", "-P", "none"], target: `${folder}/tty` });
  } finally {
    socat.kill();
    await socat.status;
    await server.close();
    await Deno.remove(folder, { recursive: true });
  }
});

Deno.test("the driver reads and writes modbus-serial's TCP server", async () => {
  const [registers, coils] = [new Uint16Array(200), new Uint8Array(200)];
  const vector = {
    getHoldingRegister: (at) => registers[at],
    getInputRegister: (at) => at < 200 ? at : Promise.reject({ modbusErrorCode: 2 }),
    getCoil: (at) => coils[at] === 1,
    getDiscreteInput: (at) => at % 3 === 0,
    setRegister: (at, value) => void (registers[at] = value),
    setCoil: (at, value) => void (coils[at] = value),
  };
  const free = await serve(new Loopback(modbusDriver));
  await free.close();
  const server = new ModbusSerial.ServerTCP(vector, { host: "127.0.0.1", port: free.port, unitID: 1 });
  await once(server, "initialized");
  const loop = new Loopback(modbusDriver);
  const socket = connect(free.port, "127.0.0.1").on("data", loop.toHost);
  loop.toDevice = (bytes) => socket.write(bytes);
  try {
    const writes = [["holding:1", [1, 2]], ["holding:2", [3, 4, 5, 6]], ["coil:8", [1]], ["coil:9", [0, 1, 1]]];
    for (const [address, bytes] of writes) assert.equal(await loop.write(address, bytes), undefined);
    assert.deepEqual([...registers.subarray(1, 4), ...coils.subarray(8, 12)], [0x102, 0x304, 0x506, 1, 0, 1, 1]);
    assert.deepEqual((await loop.read("holding:1", 250)).slice(0, 6), [1, 2, 3, 4, 5, 6]);
    assert.deepEqual(await loop.read("coil:3", 10), [0, 0, 0, 0, 0, 1, 0, 1, 1, 0]);
    assert.deepEqual(await loop.read("discrete:2", 5), [0, 1, 0, 0, 1]);
    assert.deepEqual(await loop.read("input:7", 4), [0, 7, 0, 8]);
    assert.match((await loop.read("input:200", 2)).reason.en, /exception 02/);
  } finally {
    socket.destroy();
    await new Promise((resolve) => server.close(resolve));
  }
});
