// The whole path from device to page to disk. It is a program of its own, so that it can run in a network namespace.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { copyFileSync, globSync, mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { stringify } from "yaml";
import { press, sees, startBrowser, writeFromPage } from "../support/browser.ts";
import { playSite } from "../support/played_site.ts";
import { startPymodbus } from "../support/pymodbus.ts";
import { freePort } from "../support/site_of.ts";
import { EXECUTABLE, scratchFolder, served, startProcess, TOKEN } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";

const PASSWORD = "a long enough password";

using scratch = scratchFolder();
const [folder, home, emptyPath] = ["gateway", "home", "bin"].map((name) => `${scratch.path}/${name}`);
for (const path of [folder, home, emptyPath]) mkdirSync(path);
copyFileSync(EXECUTABLE, `${folder}/twinline`);

await using ethernet = await startPymodbus();
await using serial = await startPymodbus({ tty: `${scratch.path}/ttyMeter` });
const device = (driver, { line, addresses: [level, setpoint], options }) => ({
  driver,
  options,
  line,
  scan: "100ms",
  tags: { level: { address: level, scale: 0.1 }, setpoint: { address: setpoint, writable: true, min: 0, max: 100 } },
});
const plc = device("df1", {
  line: `serial://${scratch.path}/ttyPlc?baud=19200`,
  options: { model: "slc", station: 1, check: "crc" },
  addresses: ["N7:0", "F8:1"],
});
await using plant = await playSite({ devices: { plc } });
const modbus = ({ line }) => device("modbus", { line, addresses: ["holding:0", "holding:1"] });
const devices = { ethernet: modbus(ethernet), serial: modbus(serial), plc };
writeFileSync(`${folder}/site.yaml`, stringify({ site: "first", history: { min_free: "1MB" }, devices }));

const registers = (server) => ({
  setLevel: (value) => server.set(["holding", 0], [Math.round(value * 10)]),
  setpoint: async () => (await server.get(["holding", 1], 1))[0],
});
const FIELD = [
  { name: "ethernet", level: 41.5, wanted: 61, ...registers(ethernet) },
  { name: "serial", level: 52.5, wanted: 72, ...registers(serial) },
  {
    name: "plc",
    level: 63.5,
    wanted: 83.25,
    setLevel: (value) => plant.set("plc.level", value),
    setpoint: () => plant.get("plc.setpoint"),
  },
];

const command = ["/usr/bin/env", "-i", `PATH=${emptyPath}`, `HOME=${home}`, `TWINLINE_ADMIN_TOKEN=${TOKEN}`];
const listen = `127.0.0.1:${await freePort()}`;
const start = () =>
  served(startProcess([...command, "./twinline", "run", "site.yaml", "--listen", listen], { cwd: folder }));

async function assertHistory(gateway) {
  const range = `from=${new Date(Date.now() - 600_000).toISOString()}`;
  for (const { name, level } of FIELD) {
    const { samples } = await gateway.api(`/api/history?tag=${name}.level&${range}`);
    assert.ok(samples.some(({ value, quality }) => value === level && quality === "good"), JSON.stringify(samples));
  }
}

await using first = await start();
await using browser = await startBrowser();
const page = await browser.open((await first.prints(/http:\S+setup\S+/))[0]);
await page.locator("input:focus").waitFor();
for (const [index, text] of ["kim", PASSWORD, PASSWORD].entries()) {
  await page.locator("form input").nth(index).fill(text);
}
await page.keyboard.press("Enter");
await sees(page, "All 3 devices answer");
await page.goto(`${first.url}/#/tags`);
for (const { name, level, wanted, setLevel, setpoint } of FIELD) {
  await setLevel(level);
  await sees(page.locator(`[data-tag="${name}.level"]`), String(level));
  await press(await writeFromPage(page, { tag: `${name}.setpoint`, value: wanted }), "Close");
  assert.equal(await setpoint(), wanted);
}
await assertHistory(first);
assert.equal(await first.stop(), 0);

await using second = await start();
await assertHistory(second);
await waitFor(async () => (await second.api("/api/devices")).every(({ state }) => state === "up"));
plant.set("plc.level", 74.5);
await sees(page.locator('[data-tag="plc.level"]'), "74.5");
assert.equal(await second.stop(), 0);

const rows = globSync(`${folder}/twinline-data/history/????-??-??/??.sqlite`)
  .flatMap((file) => String(execFileSync("sqlite3", [file, "select tag, value, quality from samples"])).split("\n"));
for (const { name, level } of FIELD) assert.ok(rows.includes(`${name}.level|${level}|good`), rows.join("\n"));
assert.deepEqual(readdirSync(folder).sort(), ["site.yaml", "twinline", "twinline-data"]);
console.log("the first plant ran");
