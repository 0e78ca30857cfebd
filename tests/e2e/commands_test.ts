import assert from "node:assert/strict";
import { playSite } from "../support/played_site.ts";
import { noPymodbus, startPymodbus } from "../support/pymodbus.ts";
import { freePort } from "../support/site_of.ts";
import { testUnless } from "../support/skip.ts";
import { runGateway, scratchFolder, startProcess, TWINLINE, twinline } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";

/** Runs a command line that has no quoted words. `stdout` and `stderr` are texts or patterns; absent, they are empty. */
async function expect(line, { status = 0, stdout = "", stderr = "", ...options }) {
  const result = await twinline(line.split(" ").filter(Boolean), options);
  const fits = (text, wanted) => typeof wanted === "string" ? text === wanted : wanted.test(text);
  assert.ok(
    result.status === status && fits(result.stdout, stdout) && fits(result.stderr, stderr),
    `twinline ${line} gave ${JSON.stringify(result)}`,
  );
}

Deno.test("wrong usage has status 2, and says what to try", async () => {
  const direct = "--driver modbus --line tcp://127.0.0.1:1";
  await expect("--version", { stdout: /^twinline \d+\.\d+\.\d+\n$/ });
  await expect("read --help", { stdout: /--driver NAME/ });
  for (
    const [line, stderr] of [
      ["", /COMMAND --help/],
      ["chek", /no command "chek" \(did you mean check\?\)/],
      ["check", /SITE.yaml is missing/],
      ["check a.yaml --jsn", /did you mean --json\?/],
      ["run nothing.yaml", /there is no file nothing.yaml/],
      ["run --listen 8080", /--listen "8080" needs a host and a port/],
      ["read holding:0", /--driver is missing/],
      [`read ${direct} --option unit=300 holding:x`, /0 to 255[^]*"holding:x"/],
      [`write ${direct} holding:0 -1`, /-1 is outside what this uint16 holds \(0 to 65535\)/],
      [`write ${direct} coil:0 maybe`, /takes true or false/],
      [`write ${direct} input:0 1`, /cannot be written/],
    ]
  ) await expect(line, { status: 2, stderr });
});

testUnless(noPymodbus, "read and write reach pymodbus, with negative values and bits", async () => {
  await using server = await startPymodbus();
  const direct = `--driver modbus --line ${server.line} --timeout 10s`;
  await expect(`write ${direct} --type int16 holding:1 -2`, { stdout: "done\n" });
  await expect(`write ${direct} --type float32 --word-order low-first 40003 -.5`, { stdout: "done\n" });
  await expect(`write ${direct} --trace coil:3 true`, { stdout: "done\n", stderr: /-> .*01 05 00 03 FF 00[^]*<- / });
  assert.deepEqual(await server.get(["holding", 1], 3), [0xfffe, 0, 0xbf00]);
  assert.deepEqual(await server.get(["coil", 2], 3), [0, 1, 0]);
  await expect(`read ${direct} holding:1 COIL:3`, { stdout: "holding:1 = 65534\nCOIL:3 = true\n" });
  await expect(`read ${direct} --json --type int16 holding:1`, {
    stdout: '[{"address":"holding:1","value":-2,"quality":"good"}]\n',
  });
  await expect(`read ${direct} holding:999 holding:1000`, {
    status: 1,
    stdout: "holding:999 = 0\n",
    stderr: /^holding:1000: .*exception 02/,
  });
  await expect(`write ${direct} holding:1000 1`, { status: 1, stdout: "refused\n", stderr: /exception 02/ });
});

Deno.test("a device that cannot be reached has status 1, and the cause", async () => {
  using folder = scratchFolder();
  const closed = `127.0.0.1:${await freePort()}`;
  await expect(`read --driver modbus --line tcp://${closed} --json holding:0`, {
    status: 1,
    stdout: /"value":null,"quality":"bad"/,
    stderr: /connection refused/,
  });
  await expect(`write --driver df1 --line serial://${folder.path}/tty N7:0 1`, {
    status: 1,
    stdout: "not_sent\n",
    stderr: /there is no such port/,
  });
  await expect(`status --url ${closed}`, { status: 1, stderr: /is the gateway running\?/ });
});

Deno.test("status and command talk to a running gateway", async () => {
  using folder = scratchFolder();
  const line = `serial+tcp://127.0.0.1:${await freePort()}`;
  const site = { history: false, devices: { press: { driver: "goldsec", line, tags: { guard: "X0016" } } } };
  await using plant = await playSite(site);
  await using gateway = await runGateway(folder.write("site.yaml", site));
  await waitFor(async () => (await gateway.tag("press.guard")).quality === "good");
  const url = `--url ${gateway.url}`;
  await expect(`status ${url}`, { stdout: /^test: Twinline .*\n {2}press +up .*1\/1 good\n$/ });
  await expect(`status ${url} --json`, { stdout: /"devices":\[\{"name":"press","state":"up"/ });
  await expect(`command ${url} press stop`, { stdout: "done\n" });
  assert.equal(plant.device("press").running, false);
  await expect(`command ${url} press stpo`, { status: 1, stdout: "refused\n", stderr: /did you mean stop\?/ });
  await expect(`command ${url} press run --token not-the-right-token`, { status: 1, stderr: /wants a valid token/ });
  assert.equal(plant.device("press").running, false);
});

Deno.test("check's output is whole through a slow pipe, and a closed one does no harm", async () => {
  using folder = scratchFolder();
  const tags = { raw: { address: "holding:0", count: 10_000 } };
  const path = folder.write("site.yaml", {
    devices: { meter: { driver: "modbus", line: "tcp://192.0.2.1:502", tags } },
  });
  await expect(`check ${path}`, { stdout: /is valid: site test, 1 device, 10000 tags in 80 blocks\n$/ });
  const piped = async (script) => {
    await using shell = startProcess(["bash", "-o", "pipefail", "-c", script, "bash", ...TWINLINE, "check", path]);
    assert.deepEqual([await shell.exited, shell.stderr], [0, ""]);
    return shell.stdout;
  };
  const rows = JSON.parse(await piped('"$@" --json | dd bs=64 status=none'));
  assert.deepEqual([rows.length, rows[9999].name, rows[9999].address], [10_000, "meter.raw.9999", "holding:9999"]);
  assert.equal(await piped('"$@" --json | head -n 1'), "[\n");
  assert.equal(await piped('"$@" --json >&-'), "");
});

Deno.test("a gateway whose log reader has gone goes on, and stops cleanly", async () => {
  using folder = scratchFolder();
  const url = `http://127.0.0.1:${await freePort()}`;
  const command = [...TWINLINE, "run", "--data-dir", folder.path, "--listen", new URL(url).host];
  await using gateway = startProcess(["bash", "-c", 'exec "$@" > >(:) 2>&1', "bash", ...command]);
  await waitFor(async () => (await (await fetch(`${url}/healthz`)).json()).role === "single");
  assert.equal(await gateway.stop(), 0);
});
