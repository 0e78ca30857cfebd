import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { modbusClient } from "../support/modbus_client.ts";
import { playSite } from "../support/played_site.ts";
import { noSickDisk, sickDisk } from "../support/sick_disk.ts";
import { freePort } from "../support/site_of.ts";
import { lacks, testUnless } from "../support/skip.ts";
import { reads, runGateway, scratchFolder, TOKEN } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";

async function startSite({ timeout = "1s" } = {}) {
  const folder = scratchFolder();
  const tags = { level: { address: "holding:0", writable: true } };
  const plc = { driver: "modbus", line: `tcp://127.0.0.1:${await freePort()}`, scan: "100ms", timeout, tags };
  const plant = await playSite({ devices: { plc } });
  const modbus_server = { listen: `127.0.0.1:${await freePort()}`, clients: "127.0.0.1", writes: true };
  const path = folder.write("site.yaml", { devices: { plc }, modbus_server });
  return {
    plant,
    folder,
    modbus: modbus_server.listen,
    writeCount: () => plant.device("plc").writeCount,
    async run(options) {
      const gateway = await runGateway(path, options);
      await waitFor(async () => (await gateway.tag("plc.level")).quality === "good");
      return gateway;
    },
    async [Symbol.asyncDispose]() {
      await plant.close();
      folder[Symbol.dispose]();
    },
  };
}

/** A plain HTTP client on one connection, for `using`. `ask` gives the answer's JSON, and `rest` holds the body back. */
async function httpClient({ url }) {
  const socket = connect(Number(new URL(url).port), "127.0.0.1").setEncoding("utf8").on("error", () => {});
  await once(socket, "connect");
  let heard = "";
  socket.on("data", (text) => heard += text);
  return {
    socket,
    ask(request, body, { withBody = true } = {}) {
      heard = "";
      const text = JSON.stringify(body);
      const head = `${request} HTTP/1.1\r\nhost: a\r\nauthorization: Bearer ${TOKEN}\r\ncontent-length: ${text.length}`;
      socket.write(`${head}\r\n\r\n${withBody ? text : ""}`);
    },
    answer: async () => JSON.parse((await waitFor(() => /\{.*\}/.exec(heard)))[0]),
    [Symbol.dispose]: () => socket.destroy(),
  };
}

const WRITE = "PUT /api/tags/plc.level";
const write = (gateway, value) => gateway.api("/api/tags/plc.level", { method: "PUT", body: { value } });
const journal = async (gateway) => (await gateway.api("/api/journal?kind=write")).map(({ data }) => data);

Deno.test("no order that lay in the kernel's buffers through a freeze is carried out", async () => {
  await using site = await startSite();
  await using gateway = await site.run();
  using keptAlive = await httpClient(gateway);
  keptAlive.ask(WRITE, { value: 1 });
  assert.equal((await keptAlive.answer()).outcome, "done");
  using scada = await modbusClient(site.modbus);

  gateway.signal("SIGSTOP");
  using _ = { [Symbol.dispose]: () => gateway.signal("SIGCONT") };
  for (const value of [2, 3, 4]) {
    using impatient = await httpClient(gateway);
    impatient.ask(WRITE, { value });
    await new Promise((resolve) => impatient.socket.end(resolve));
  }
  using patient = await httpClient(gateway);
  using operator = await httpClient(gateway);
  patient.ask(WRITE, { value: 5 });
  keptAlive.ask(WRITE, { value: 6 });
  operator.ask("POST /api/alarms/ack", { ids: ["device.plc:lost"] });
  const fromScada = scada.write(0, [7]);
  await sleep(2000);
  gateway.signal("SIGCONT");

  for (const client of [patient, keptAlive, operator]) {
    assert.partialDeepStrictEqual(await client.answer(), { outcome: "not_sent", errorCode: "deadline.frozen" });
  }
  assert.equal(await fromScada, 0x0a);
  await waitFor(async () => (await write(gateway, 8)).outcome === "done");
  await reads(gateway, "plc.level", 8);
  assert.equal(site.writeCount(), 2);
});

testUnless(lacks("prlimit"), "no order that waited to be accepted at the open-file limit is carried out", async () => {
  await using site = await startSite({ timeout: "250ms" });
  await using gateway = await site.run();
  const limitTo = (soft) => execFileSync("prlimit", [`--pid=${gateway.pid}`, `--nofile=${soft}:`]);
  limitTo(3);
  using patient = await httpClient(gateway);
  using scada = await modbusClient(site.modbus);
  patient.ask(WRITE, { value: 5 });
  const fromScada = scada.write(0, [7]);
  await sleep(3000);
  limitTo(1000);

  assert.partialDeepStrictEqual(await patient.answer(), { outcome: "not_sent", errorCode: "deadline.tooOld" });
  assert.equal(await fromScada, 0x0a);
  assert.equal(site.writeCount(), 0);
  await waitFor(async () => (await write(gateway, 8)).outcome === "done");
});

Deno.test("a write whose body comes late is not sent", async () => {
  await using site = await startSite({ timeout: "250ms" });
  await using gateway = await site.run();
  using client = await httpClient(gateway);
  client.ask(WRITE, { value: 1 }, { withBody: false });
  await sleep(3500);
  client.socket.write('{"value":1}');
  assert.equal((await client.answer()).outcome, "not_sent");
  assert.equal(site.writeCount(), 0);
});

Deno.test("a queued write is dropped when its client hangs up", async () => {
  await using site = await startSite({ timeout: "5s" });
  await using gateway = await site.run();
  using web = await httpClient(gateway);
  using scada = await modbusClient(site.modbus);
  site.plant.line("plc").inject({ lateMs: 1000 }, "toHost");
  const first = write(gateway, 1);
  await waitFor(async () => (await journal(gateway)).length === 1);
  web.ask(WRITE, { value: 2 });
  void scada.write(0, [3]);
  await waitFor(async () => (await journal(gateway)).filter(({ outcome }) => !outcome).length === 3);
  for (const { socket } of [web, scada]) socket.destroy();
  assert.equal((await first).outcome, "done");
  await waitFor(async () => (await journal(gateway)).length === 6);
  assert.equal((await journal(gateway)).filter(({ errorCode }) => errorCode === "deadline.abandoned").length, 2);
  assert.equal(site.writeCount(), 1);
});

Deno.test("a write that kill -9 cuts gets the outcome unknown at the next start, once", async () => {
  await using site = await startSite({ timeout: "20s" });
  {
    await using gateway = await site.run();
    await write(gateway, 1);
    site.plant.line("plc").inject({ lateMs: 1500 }, "toHost");
    write(gateway, 2).catch(() => {});
    await waitFor(async () => (await journal(gateway)).length === 3);
    await gateway.stop("SIGKILL");
    site.plant.line("plc").inject({ lateMs: 0 }, "toHost");
  }
  for (let start = 0; start < 2; start++) {
    await using gateway = await site.run();
    await write(gateway, 3);
    const outcomes = (await journal(gateway)).filter(({ value, outcome }) => outcome && value < 3);
    assert.deepEqual(outcomes.map(({ value, outcome }) => [value, outcome]), [[2, "unknown"], [1, "done"]]);
  }
});

testUnless(noSickDisk, "on a hung disk, writes take effect and the gateway can be stopped", async () => {
  await using site = await startSite();
  using disk = sickDisk(`${site.folder.path}/site.yaml.data`);
  await using gateway = await site.run({ env: disk.env });
  using scada = await modbusClient(site.modbus);
  await waitFor(async () => Array.isArray(await scada.read(3, 0)));
  disk.hang();
  assert.equal((await write(gateway, 1)).outcome, "done");
  await waitFor(async () => (await gateway.api("/api/journal")).error);
  assert.deepEqual([(await write(gateway, 2)).outcome, await scada.write(0, [3])], ["done", "done"]);
  await reads(gateway, "plc.level", 3);
  gateway.signal("SIGTERM");
  await waitFor(() => gateway.ended, { timeoutMs: 40_000 });
});
