/** Builds to upgrade to, and installed gateways to upgrade. */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { copyFileSync, mkdirSync, readdirSync, readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { makeSigningKey, publicKeyOf, signed } from "../../gateway/upkeep/upgrade/signature.ts";
import { VERSION } from "../../gateway/base/version.ts";
import { bundleProgram } from "../../tools/bundle.ts";
import { partsOf, selfExtracting } from "../../tools/self_extracting.ts";
import { playSite } from "../support/played_site.ts";
import { freePort } from "../support/site_of.ts";
import { apiAt, AS_ADMIN, EXECUTABLE, scratchFolder, startProcess, TOKEN } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";

export const KEY = makeSigningKey();
export const PATIENT = { timeoutMs: 90_000 };

/** Statements for a build's `fault`. */
export const FREEZE = "Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);";
export const on = (command, code) => `if (Deno.args[0] === "${command}") { ${code} }`;
/** Runs `code` on the scan thread once a file of that path exists. */
export const once = (path, code) =>
  on("run", `setInterval(() => { try { Deno.statSync(${JSON.stringify(path)}) } catch { return } ${code} }, 20);`);
/** Makes every connection to a device fail. */
export const cutOff = ({ line }) => `
  const { prototype } = process.getBuiltinModule("node:net").Socket, { write } = prototype;
  prototype.write = function (...words) {
    return this.remotePort === ${new URL(line).port} ? this.destroy() : write.apply(this, words);
  };`;

let base;

async function baseParts() {
  const built = partsOf(readFileSync(EXECUTABLE));
  // What `deno compile` made cannot be taken apart.
  const [runtime, program] = built.length > 0
    ? built
    : partsOf(Buffer.from(await selfExtracting(await bundleProgram())));
  // The installed gateway has unpacked the same runtime, so a file that leaves it out runs too.
  const lean = built.length > 0 ? { ...runtime, packed: Buffer.alloc(0) } : runtime;
  return { runtime, lean, program: gunzipSync(program.packed).toString() };
}

/**
 * The built executable as another version, whose main thread runs `fault` first. `key: null` leaves it unsigned. Only a
 * `whole` one carries the runtime, which is most of the bytes to send, hash and store.
 */
export async function release(version, { fault = "", key = KEY, whole = false } = {}) {
  const { runtime, lean, program } = await (base ??= baseParts());
  const renamed = program.replace(`{version:"${VERSION}",`, `{version:"${version}",`);
  assert.ok(renamed !== program, "the program names its version");
  const file = await selfExtracting(`if (!self.name) { ${fault} }\n${renamed}`, whole ? runtime : lean);
  return key ? signed(file, key) : file;
}

/** Two played meters and a site that trusts {@link KEY}, for `await using`. */
export async function upgradeSite({ upgrade, ...more } = {}) {
  const meter = async () => ({
    driver: "modbus",
    line: `tcp://127.0.0.1:${await freePort()}`,
    scan: "100ms",
    tags: { flow: "holding:0" },
  });
  const devices = { east: await meter(), west: await meter() };
  const plant = await playSite({ devices });
  const folder = scratchFolder();
  folder.write("pair.key", "a key that is only for the tests of upgrades");
  const site = { history: { min_free: "1MB" }, devices, ...more };
  const nodes = [];
  const configure = (upgrade) =>
    folder.write("site.yaml", {
      ...site,
      upgrade: { trust: [publicKeyOf(KEY)], probation: "1s", hang: "30s", ...upgrade },
    });
  const sitePath = configure(upgrade);
  return {
    plant,
    folder,
    devices,
    sitePath,
    configure,
    async install(name, env) {
      nodes.push(await install(`${folder.path}/${name}`, { plant, sitePath, name, env }));
      return nodes.at(-1);
    },
    async [Symbol.asyncDispose]() {
      for (const node of nodes) await node.cutPower();
      await plant.close();
      folder[Symbol.dispose]();
    },
  };
}

/** The `pair` key for two nodes on loopback addresses. */
export async function loopbackPair(timing) {
  const nodes = { north: { a: "127.0.0.1" }, south: { a: "127.0.0.2" } };
  return { key_file: "pair.key", port: await freePort(), nodes, ...timing };
}

let nextValue = 1;

async function install(home, { plant, sitePath, name, env }) {
  mkdirSync(`${home}/bin`, { recursive: true });
  const executable = `${home}/bin/twinline`;
  copyFileSync(EXECUTABLE, executable);
  const listen = `127.0.0.1:${await freePort()}`;
  const args = ["run", sitePath, "--data-dir", `${home}/data`, "--listen", listen, "--node", name];
  const values = [];
  const node = {
    ...apiAt(`http://${listen}`),
    executable,
    data: `${home}/data`,
    process: undefined,
    files: () => readdirSync(`${home}/bin`).sort(),
    /** In a process group of its own, which the watcher and what it starts are in too. */
    start() {
      const options = { env: { ...Deno.env.toObject(), TWINLINE_ADMIN_TOKEN: TOKEN, ...env } };
      node.process = startProcess(["setsid", executable, ...args], options);
    },
    async cutPower() {
      if (!node.process.ended) await Promise.try(() => Deno.kill(-node.process.pid, "SIGKILL")).catch(() => {});
      await node.process.exited;
    },
    async upload(body) {
      const response = await fetch(`${node.url}/api/upgrade`, { method: "POST", headers: AS_ADMIN, body });
      return { status: response.status, ...await response.json() };
    },
    /** Waits for this node's outcome of an accepted upload. */
    outcome({ id, error }) {
      assert.equal(error, undefined);
      return node.until(async () => (await node.api("/api/upgrade")).past.find((outcome) => outcome.id === id));
    },
    until: (condition) =>
      waitFor(condition, PATIENT).catch((error) => assert.fail(`${error.message}\n${node.process.stderr}`)),
    /** Shows that this version polls, and that the history still has every value that was shown in this way. */
    async polls(version) {
      const value = nextValue++;
      values.push(value);
      plant.set("east.flow", value);
      await node.until(async () =>
        (await node.api("/healthz")).version === version && (await node.tag("east.flow")).value === value
      );
      await node.until(async () => {
        const { samples } = await node.api("/api/history?tag=east.flow");
        return values.every((value) => samples.some((sample) => sample.value === value));
      });
    },
  };
  node.start();
  return node;
}
