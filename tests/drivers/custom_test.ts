/** The custom driver where the cases of every driver do not reach. */
import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { SHIPPED_PROTOCOLS } from "../../drivers/custom/shipped.ts";
import { startPlant } from "../support/plant.ts";
import { noPymodbus, startPymodbus } from "../support/pymodbus.ts";
import { freePort, siteOf } from "../support/site_of.ts";
import { lacks, testUnless } from "../support/skip.ts";
import { reads, runGateway, scratchFolder, twinline } from "../support/twinline.ts";

testUnless(
  noPymodbus ?? lacks("socat"),
  "modbus-rtu reads, writes and finds Debian's pymodbus over a pty",
  async () => {
    using folder = scratchFolder();
    await using peer = await startPymodbus({ tty: `${folder.path}/tty` });
    await peer.set(["holding", 3], [0x1010, 0x00f0]);
    await peer.set(["input", 7], [7]);
    await peer.set(["discrete", 9], [1]);
    const found = await twinline([
      "probe",
      "--protocol",
      "modbus-rtu",
      "--line",
      peer.line,
      "--stations",
      "1",
      "--parity",
      "none",
      "--timeout",
      "2s",
    ]);
    assert.match(found.stdout, /driver: custom\n\s+options: { station: 1, protocol: modbus-rtu }/, found.stderr);
    const device = ["--driver", "custom", "--option", "protocol=modbus-rtu", "--line", peer.line, "--timeout", "5s"];
    assert.equal((await twinline(["write", ...device, "holding:5", "55"])).status, 0);
    const { stdout } = await twinline([
      "read",
      ...device,
      "--json",
      "holding:5",
      "input:7",
      "discrete:9",
      "holding:2000",
    ]);
    assert.deepEqual(JSON.parse(stdout).map(({ value }) => value), [55, 7, true, null]);

    // The protocol is a file here, so that a change to it can be seen.
    const protocol = SHIPPED_PROTOCOLS["modbus-rtu"];
    folder.write("mine.yaml", protocol);
    const tags = {
      word: "holding:3",
      float: { address: "holding:10", type: "float32", writable: true },
      bit: { address: "holding:4.0", writable: true },
      coil: { address: "coil:12", writable: true },
    };
    const d = {
      driver: "custom",
      options: { protocol: "mine.yaml" },
      line: peer.line,
      scan: "50ms",
      timeout: "5s",
      tags,
    };
    await using gateway = await runGateway(folder.write("site.yaml", { devices: { d } }));
    await reads(gateway, "d.word", 0x1010);
    for (const [tag, value] of Object.entries({ float: 1000, bit: true, coil: true })) {
      assert.deepEqual(await gateway.api(`/api/tags/d.${tag}`, { method: "PUT", body: { value } }), {
        outcome: "done",
      });
      await reads(gateway, `d.${tag}`, value);
    }
    assert.deepEqual(await peer.get(["holding", 10], 2), [0x447a, 0]);
    assert.deepEqual([await peer.get(["holding", 4], 1), await peer.get(["coil", 11], 3)], [[0x00f1], [0, 1, 0]]);

    await peer.set(["holding", 3], [0x0102]);
    folder.write(
      "mine.yaml",
      protocol.replace(/^examples:[^]*/m, "").replace("code: 3,", "code: 3, byte_order: low-first,"),
    );
    gateway.signal("SIGHUP");
    await reads(gateway, "d.word", 0x0201);
  },
);

Deno.test("a field unit dials in on two lines, reports its status and takes commands", async () => {
  const lines = { a: `listen://127.0.0.1:${await freePort()}`, b: `listen://127.0.0.1:${await freePort()}` };
  const tags = { level: "analog:2", door: "digital:0", limit: { address: "setpoint:1", writable: true } };
  const unit = { driver: "custom", options: { protocol: "field-unit" }, lines, scan: "20ms", timeout: "300ms", tags };
  await using rig = await startPlant({ devices: { unit } }, { real: true });
  const { plant, until, read, gateway } = rig;
  plant.set("unit.level", -8_000_000);
  plant.set("unit.door", true);
  plant.device("unit").fault = 2;
  await until(() => read("unit.level").value === -8_000_000 && read("unit.door").value);
  await until(() => read("unit.status.fault").value);
  assert.deepEqual(["code", "meaning"].map((tag) => read(`unit.status.${tag}`).value), [2, "battery low (code 0x02)"]);
  await plant.line("unit").unplug();
  await until(() => gateway.devices()[0].line === "b");
  const command = async (name, args) => (await gateway.command({ device: "unit", name, args, user: "test" })).outcome;
  assert.deepEqual([await command("reset"), await command("pulse", { output: 3 })], ["done", "done"]);
  assert.equal(await command("pulse", { output: 256 }), "refused");
  assert.equal((await rig.write("unit.limit", -5)).outcome, "done");
  await until(() => read("unit.limit").value === -5 && read("unit.status.fault").value === false);
});

Deno.test("a scale that has long said not now is stale, and is read within a second of settling", async () => {
  using folder = scratchFolder();
  const protocol = folder.write(
    "scale.yaml",
    `
protocol: scale
encoding: decimal
ports: { weight: {} }
read:
  request: [{ kind: constant, text: Q<CR> }]
  reply:
    - { kind: status, encoding: text, ok: ST, simulate: US, codes: { US: { meaning: unstable, kind: busy } } }
    - { kind: data, size: 9 }
    - { kind: constant, text: <CR> }`,
  );
  const d = {
    driver: "custom",
    options: { protocol },
    line: "tcp://127.0.0.1:1",
    scan: "100ms",
    tags: { w: "weight" },
  };
  await using rig = await startPlant({ devices: { d } });
  const { plant, clock, until, read } = rig;
  await until(() => read("d.w").quality === "good", 5000);
  const { memory } = plant.device("d");
  for (const swingMs of [20_000, 23_000, 26_000]) {
    memory.read = () => undefined;
    await rig.settle(new Promise((resolve) => clock.after(swingMs, resolve)));
    assert.deepEqual([read("d.w").quality, read("d.w").reason], ["stale", "the device answered: unstable (code US)"]);
    delete memory.read;
    await until(() => read("d.w").quality === "good", 1200);
  }
});

Deno.test("check reports a protocol's mistakes in its own file, once however many devices name it", async () => {
  using folder = scratchFolder();
  folder.write("p.yaml", SHIPPED_PROTOCOLS["modbus-rtu"].replace("43 40 49 AD", "43 40 49 AE"));
  const device = (protocol) => ({ driver: "custom", options: { protocol }, line: "tcp://192.0.2.1:1" });
  const devices = { a: device("p.yaml"), b: device("p.yaml"), c: device("modbus-rut") };
  const { status, stderr } = await twinline(["check", folder.write("site.yaml", { devices })]);
  const [site, protocol, ...rest] = stderr.trim().split("\n");
  assert.deepEqual([status, rest], [2, []]);
  assert.match(site, /site\.yaml:\d+:\d+ .*there is no file .*built in: modbus-rtu$/);
  assert.match(protocol, /p\.yaml:\d+:12 examples: byte 10 does not fit the read reply: .* should hold 0xAD49/);
});

Deno.test("a tag cannot read a decimal value as another type or in another order", async () => {
  const protocol = fileURLToPath(new URL("../../ui/cli/demo/tm4.yaml", import.meta.url));
  const tags = { a: { address: "temp:1", type: "float32" }, b: { address: "temp:2", word_order: "low-first" } };
  const d = { driver: "custom", options: { protocol }, line: "tcp://192.0.2.1:1", tags };
  await assert.rejects(siteOf({ devices: { d } }), /holds a float64, not a float32[^]*has no word_order/);
});
