import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { playSite } from "../support/played_site.ts";
import { freePort } from "../support/site_of.ts";
import { reads, runGateway, scratchFolder, startProcess, twinline } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";

const EXAMPLE = fileURLToPath(new URL("../../docs/examples/thermo.js", import.meta.url));
const TAGS = { temperature: { address: "T0", scale: 0.1 }, setpoint: { address: "T10", scale: 0.1, writable: true } };

async function device(driver, tags = TAGS) {
  return { driver, line: `tcp://127.0.0.1:${await freePort()}`, scan: "50ms", tags: structuredClone(tags) };
}

Deno.test("the example plug-in type-checks against the contract that the program prints", async () => {
  using folder = scratchFolder();
  const { stdout } = await twinline(["schema", "--plugin"]);
  const contract = readFileSync(new URL("../../drivers/driver.ts", import.meta.url), "utf8");
  const withoutText = (file) => file.replace(/\/\*\*[\s*]+Words for people[^]*?\n\n/, "");
  assert.equal(withoutText(stdout), withoutText(contract));
  folder.write("twinline.d.ts", stdout);
  folder.write("thermo.js", readFileSync(EXAMPLE));
  await using check = startProcess([Deno.execPath(), "check", "--no-config", "thermo.js"], { cwd: folder.path });
  assert.equal(await check.exited, 0, check.stderr);
});

Deno.test("a plug-in polls and writes, and SIGHUP takes a changed one but not a broken one", async () => {
  using folder = scratchFolder();
  const source = readFileSync(EXAMPLE, "utf8");
  const devices = { oven: await device("thermo") };
  await using plant = await playSite({ plugins: [EXAMPLE], devices });
  plant.set("oven.temperature", -12.5);
  folder.write("thermo.js", source);
  await using gateway = await runGateway(folder.write("site.yaml", { plugins: ["thermo.js"], devices }));
  await reads(gateway, "oven.temperature", -12.5);
  const written = await gateway.api("/api/tags/oven.setpoint", { method: "PUT", body: { value: 180.5 } });
  assert.deepEqual([written.outcome, plant.get("oven.setpoint")], ["done", 180.5]);

  folder.write("thermo.js", source.replace("offset: word * 2,", "offset: 20,"));
  gateway.signal("SIGHUP");
  await reads(gateway, "oven.temperature", 180.5);

  folder.write("thermo.js", "export default {");
  gateway.signal("SIGHUP");
  await gateway.prints(/nothing changed: .*the plug-in thermo.js did not load/);
  plant.set("oven.setpoint", 20);
  await reads(gateway, "oven.temperature", 20);

  const direct = await twinline(["read", "--plugin", EXAMPLE, "--driver=thermo", `--line=${devices.oven.line}`, "t10"]);
  assert.equal(direct.stdout, "t10 = 200\n");
});

const inLink = (members) => `link: (port) => ({ ...thermo.link(port), ${members} })`;
/** What each plug-in puts before its export and in it, and the reason that its device should then give. */
const BROKEN = {
  load: ['throw new Error("boom");', "", /load.js did not load: boom/],
  hang: ["await new Promise(() => {});", "", /hang.js did not load: it took more than 10 s/],
  api: ["", "api: 2", /api.js did not load: it has api: 2/],
  locate: ["", 'locate() { throw new Error("boom"); }', /the driver locate failed: boom/],
  point: ["", 'locate: () => ({ area: "T", offset: 0, type: "word" })', /locate\(\) gave no usable type/],
  link: ["", 'link() { throw new Error("boom"); }', /the driver link failed: boom/],
  read: ["", inLink('read() { throw new Error("boom"); }'), /the driver read failed: boom/],
  silent: ["", inLink("read: () => new Promise(() => {})"), /no (reply|answer)/],
  timer: [
    "",
    inLink('read: () => new Promise(() => port.after(1, () => { throw new Error("boom"); }))'),
    /the driver timer failed: boom/,
  ],
  stray: [
    'setInterval(() => { Promise.reject(new Error("astray")); throw new Error("astray"); }, 20);',
    inLink('read: () => new Promise(() => setTimeout(() => { throw new Error("astray"); }))'),
    /no (reply|answer)/,
  ],
};

Deno.test("a plug-in that throws or hangs takes down only its own devices", async () => {
  using folder = scratchFolder();
  const sound = { meter: await device("modbus", { flow: "holding:0" }), oven: await device("thermo") };
  const broken = {};
  for (const [name, [before, members]] of Object.entries(BROKEN)) {
    const head = `import thermo from ${JSON.stringify(EXAMPLE)};\n${before}\n`;
    folder.write(`${name}.js`, `${head}export default { ...thermo, name: "${name}", ${members} };`);
    // On the line of a sound device, where it could do most harm.
    broken[name] = { ...await device(name), line: sound.oven.line, timeout: "50ms" };
  }
  await using plant = await playSite({ plugins: [EXAMPLE], devices: sound });
  const plugins = [EXAMPLE, ...Object.keys(BROKEN).map((name) => `${name}.js`)];
  await using gateway = await runGateway(folder.write("site.yaml", { plugins, devices: { ...sound, ...broken } }));
  const views = await waitFor(async () => {
    const views = (await gateway.api("/api/devices")).filter(({ name }) => name in BROKEN);
    return views.every(({ state, reason }) => state === "down" && !/first answer/.test(reason)) && views;
  });
  assert.equal(views.length, Object.keys(BROKEN).length);
  for (const { name, reason } of views) {
    assert.match(reason, BROKEN[name][2]);
    assert.equal((await gateway.tag(`${name}.temperature`)).quality, "bad");
  }
  await gateway.prints(/an unexpected error was ignored: Error: astray/);
  plant.set("meter.flow", 7);
  plant.set("oven.temperature", 8);
  await reads(gateway, "meter.flow", 7);
  await reads(gateway, "oven.temperature", 8);
  assert.equal(await gateway.stop(), 0);
});
