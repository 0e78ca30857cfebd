import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { AS_ADMIN, runGateway, scratchFolder, startProcess } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";
import { cpuMs, memoryMB } from "./process_use.ts";
import { median } from "./spread.ts";

/**
 * The executable polling Modbus devices `d0`, `d1`, ... with tags `r.0`, `r.1`, ..., for `await using`. Another process
 * plays the devices. `tag` and `site` are further keys of each tag and of the site file, `more` further devices, and
 * `fill` prepares the data folder. `build` is another than today's.
 */
export async function startPolledSite(options) {
  const { devices, registers, scan = "1s", history = true, tag, site, more, player, fill, build } = options;
  await using stack = new AsyncDisposableStack();
  const folder = stack.use(scratchFolder());
  const path = folder.write("site.yaml", {
    history: history && { min_free: "10MB", keep: "100d" },
    devices: { ...await playDevices({ devices, registers, scan, tag, player }, stack), ...more },
    ...site,
  });
  await fill?.(`${path}.data`);
  const gateway = stack.use(await runGateway(path, build));
  await waitFor(async () => (await gateway.api("/api/devices")).every(({ tags }) => tags.good === tags.total), {
    timeoutMs: 60_000,
  });
  const owned = stack.move();
  return { gateway, dataFolder: `${path}.data`, [Symbol.asyncDispose]: () => owned.disposeAsync() };
}

/** Gives devices as a site file has them. Unless a `player` is given, one plays them until `stack` ends. */
export async function playDevices({ devices, registers, scan, tag, player }, stack) {
  const { ports } = player ?? stack.use(await startPlayer({ devices, type: tag?.type, values: registers }));
  const deviceAt = (port) => ({
    driver: "modbus",
    line: `tcp://127.0.0.1:${port}`,
    scan,
    tags: { r: { address: "holding:0", count: registers, ...structuredClone(tag) } },
  });
  return Object.fromEntries(ports.map((port, index) => [`d${index}`, deviceAt(port)]));
}

/**
 * Plays devices in another process, for `await using`. `served()` counts the registers that were read from them.
 * `longestMs()` is the longest time between two scans of a device since either was called.
 */
export async function startPlayer({ devices, type = "uint16", values = 65_536 }) {
  const script = fileURLToPath(new URL("modbus_player.ts", import.meta.url));
  const player = startProcess([Deno.execPath(), "run", "-A", script, String(devices), type, String(values)]);
  async function report() {
    player.stdout = "";
    player.signal("SIGUSR2");
    return (await player.prints(/served (\d+) within (\d+)\./)).map(Number);
  }
  return Object.assign(player, {
    ports: JSON.parse((await player.prints(/\[[\d,]+\]/))[0]),
    served: async () => (await report())[1],
    longestMs: async () => (await report())[2],
  });
}

/** Watches a gateway for a while: `cpu` is that of all its threads, where 1 is one core. */
export async function measure(gateway, { seconds }) {
  const before = await readings(gateway);
  const residents = [];
  for (let second = 0; second < seconds; second++) {
    await sleep(1000);
    residents.push(memoryMB(gateway.pid));
  }
  const after = await readings(gateway);
  const grown = (key) => after[key] - before[key];
  return {
    cpu: grown("cpuMs") / grown("atMs"),
    residentMB: median(residents),
    peakMB: memoryMB(gateway.pid, "VmHWM"),
    samples: grown("written"),
    samplesPerSecond: grown("written") * 1000 / grown("atMs"),
    dropped: grown("dropped"),
    skippedScans: grown("skippedScans"),
  };
}

async function readings({ pid, url, api }) {
  const metrics = await (await fetch(`${url}/metrics`, { headers: AS_ADMIN })).text();
  const metric = (name) => Number(new RegExp(`^\\w*${name}\\S* (\\S+)`, "m").exec(metrics)[1]);
  const devices = await api("/api/devices");
  return {
    atMs: performance.now(),
    cpuMs: cpuMs(pid),
    written: metric("history_written_total"),
    dropped: metric("history_dropped_total"),
    skippedScans: devices.reduce((sum, { counters }) => sum + counters.skippedScans, 0),
  };
}
