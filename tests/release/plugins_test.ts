import assert from "node:assert/strict";
import { playSite } from "../support/played_site.ts";
import { reads, runGateway, scratchFolder, startProcess, twinline } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";
import { assertEnds } from "./commands.ts";
import { assertKept } from "./compare.ts";
import { tomorrow } from "./operate.ts";
import { RELEASE, releasedFile, testRelease, TODAY } from "./release.ts";
import { must, recorder } from "./requests.ts";
import { freeEndpoint } from "./rich_site.ts";
import { acrossRuns } from "./volatile.ts";

/** A plug-in that gives plain texts wherever the contract takes words, and takes the gateway's reason for a text. */
const PLAIN = `// @ts-check
import thermo from "./thermo.js";

/** The port of the link before. @type {import("./twinline.d.ts").Port | undefined} */
let closed;

/** @type {import("./twinline.d.ts").PolledDriver<{ station: number }>} */
export default {
  ...thermo,
  name: "plain",
  options: { station: { kind: "integer", min: 1, max: 99, default: 1, help: "plain help" } },
  parseOptions: ({ station }) => station === 13 ? { problem: "plain option problem" } : { station: Number(station) },
  locate: (address, device) => address === "X" ? { problem: "plain address problem" } : thermo.locate(address, device),
  misfit: (_point, { bytes }) => bytes > 4 ? "plain misfit" : undefined,
  implied: () => [{ name: "own", address: "T0", description: "plain tag" }],
  commands: () => ({
    send: { description: "plain command", args: { loud: { kind: "boolean", default: true, help: "plain argument" } } },
  }),
  link(port, first) {
    const failure = closed?.send(Uint8Array.of(13));
    if (failure) console.log("the port said: " + failure.kind + ", " + failure.reason.toUpperCase());
    closed = port;
    const inner = thermo.link({
      framing: port.framing,
      charMs: port.charMs,
      onBytes: (take) => port.onBytes(take),
      after: (ms, run) => port.after(ms, run),
      send: (frame) => port.send(frame, () => "plain request"),
      note: (frame, valid) => port.note(frame, valid, () => "plain reply"),
    }, first);
    return {
      ...inner,
      read: async (device, request) =>
        request.block.offset + request.block.length > 100
          ? { kind: "refused", reason: "plain refusal" }
          : await inner.read(device, request),
      command: async () => ({ kind: "refused", reason: "plain command refusal" }),
    };
  },
};
`;

function withPlugins() {
  const folder = scratchFolder();
  folder.write("thermo.js", releasedFile("docs/examples/thermo.js"));
  folder.write("plain.js", PLAIN);
  return folder;
}

async function answersOf({ program }, devices) {
  using folder = withPlugins();
  const site = { plugins: ["plain.js"], history: false, devices };
  const path = folder.write("site.yaml", site);
  await using plant = await playSite(site, { path });
  await using gateway = await runGateway(path, { program });
  const { ask, answers } = recorder(gateway);
  await reads(gateway, "oven.setpoint", 0);
  await waitFor(async () => /plain refusal/.test((await gateway.tag("oven.far")).reason));
  await must(gateway, "PUT /api/tags/oven.setpoint", { value: 180.5 });
  assert.equal(plant.get("oven.setpoint"), 180.5);
  await reads(gateway, "oven.setpoint", 180.5);
  for (const path of ["tags?device=oven", "devices/oven", "editor"]) await ask(`GET /api/${path}`);
  const { body: { entries } } = await ask(`GET /api/lines/traffic?line=${devices.oven.line}`);
  assert.deepEqual(new Set(entries.map(({ words }) => words)), new Set(["plain request", "plain reply"]));
  await ask("POST /api/devices/oven/commands/send");
  await must(gateway, "PUT /api/maintenance/device/oven", { reason: "to close its port", until: tomorrow() });
  await must(gateway, "DELETE /api/maintenance/device/oven");
  const [said] = await gateway.prints(/the port said: \w+, [^a-z\n]+\n/);
  return { ...answers, said };
}

testRelease("a plug-in that speaks in plain texts polls, writes and is shown as in the release", async () => {
  const tags = { setpoint: { address: "T10", scale: 0.1, writable: true }, far: "T90" };
  const devices = { oven: { driver: "plain", line: `tcp://${await freeEndpoint()}`, scan: "100ms", tags } };
  assertKept(await answersOf(RELEASE, devices), await answersOf(TODAY, devices), acrossRuns());
});

testRelease("check gives a plug-in's plain problems", async () => {
  using folder = withPlugins();
  const device = (keys) => ({ driver: "plain", line: "tcp://127.0.0.1:7001", ...keys });
  const tags = { x: "X", wide: { address: "T20", type: "float64" }, fixed: { address: "T0", writable: true } };
  const devices = { a: device({ options: { station: 13 } }), b: device({ tags }) };
  const { stdout, stderr } = await assertEnds(2, [
    "check",
    folder.write("site.yaml", { plugins: ["plain.js"], devices }),
  ]);
  for (const words of [/plain option/, /plain address/, /plain misfit/, /a measurement/]) {
    assert.match([...stdout, ...stderr].join("\n"), words);
  }
});

testRelease("the release's plug-ins type-check against today's contract", async () => {
  using folder = withPlugins();
  folder.write("twinline.d.ts", (await twinline(["schema", "--plugin"])).stdout);
  await using check = startProcess([Deno.execPath(), "check", "--no-config", "plain.js"], { cwd: folder.path });
  assert.equal(await check.exited, 0, check.stderr);
});
