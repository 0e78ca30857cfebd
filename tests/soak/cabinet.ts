import { once } from "node:events";
import { appendFileSync, cpSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { Aedes } from "aedes";
import { parse, stringify } from "yaml";
import { playSite } from "../support/played_site.ts";
import { noSickDisk, sickDisk } from "../support/sick_disk.ts";
import { freePort } from "../support/site_of.ts";
import { smallDisk } from "../support/small_disk.ts";
import { steppedClock } from "../support/stepped_clock.ts";
import { scratchFolder, served, startTwinline } from "../support/twinline.ts";
import { DOUBLED, HIGH, LEVEL } from "./agreement.ts";

const EXAMPLE = new URL("../../docs/examples/cabinet/", import.meta.url);
/** Long enough that a busy machine is not taken for a dead node. */
export const TAKEOVER_MS = 2000;
const RECOVERY_MS = 90_000;
const SLOW_MS = 10_000;
const ANSWER_MS = 45_000;

/** The example cabinet on addresses of its own: the plant and the broker in this process, and a process per node. */
export async function startCabinet(stack, { diskMegabytes, logFolder }) {
  const folder = stack.use(scratchFolder());
  const text = readFileSync(new URL("site.yaml", EXAMPLE), "utf8")
    .replace(/127\.0\.([123])\./g, `127.${100 + Deno.pid % 100}.$1.`).replaceAll("/tmp/cabinet-", `${folder.path}/`);
  const site = parse(text, { merge: true });
  const broker = await startBroker(stack);
  site.mqtt.url = broker.url;
  site.derived[DOUBLED.split(".")[1]] = `${LEVEL} * 2`;
  site.history = { min_free: "0MB" };
  Object.assign(site.pair, { takeover: `${TAKEOVER_MS}ms`, heartbeat: "100ms", port: await freePort() });

  const { step: stepClocks, env } = steppedClock(folder) ?? {};

  const nodes = Object.keys(site.pair.nodes).map((name) => {
    const home = `${folder.path}/${name}`;
    cpSync(EXAMPLE, home, { recursive: true });
    appendFileSync(`${home}/meter.csv`, `${LEVEL.split(".")[1]},holding:190,,,,,,,,${HIGH}\n`);
    folder.write(`${name}/pair.key`, "a key that only the soak's two nodes share");
    folder.write(`${name}/site.yaml`, site);
    const disk = stack.use(smallDisk({ megabytes: diskMegabytes }));
    const data = `${disk?.path ?? home}/data`;
    const sick = noSickDisk ? undefined : stack.use(sickDisk(data));
    return new Node(name, { home, data, disk, sick, env, logFolder, modbus: site.modbus_server.listen[name] });
  });
  const plant = stack.use(await playSite(stringify(site), { path: `${nodes[0].home}/site.yaml` }));
  for (const node of nodes) stack.defer(() => node.stop("SIGKILL"));
  await Promise.all(nodes.map((node) => node.start()));

  return { plant, broker, nodes, stepClocks, whole: () => whole(nodes) };
}

/** Waits until one node is active, the other follows it, and both have every tag good. Gives them in that order. */
async function whole(nodes) {
  const startMs = performance.now();
  for (let toldMs = 0;;) {
    await sleep(500);
    const found = await rolesOf(nodes).catch((error) => error);
    if (Array.isArray(found)) return found;
    const waitedMs = Math.round(performance.now() - startMs);
    const words = `not whole after ${waitedMs} ms: ${found.message}`;
    if (waitedMs > RECOVERY_MS) throw new Error(words);
    if (waitedMs < toldMs + SLOW_MS) continue;
    toldMs = waitedMs;
    console.log(`  ${words}`);
  }
}

async function rolesOf(nodes) {
  const states = await Promise.all(nodes.map((node) => node.ask("/api/redundancy")));
  const [active, standby] = ["active", "standby"].map((role) => states.findIndex((each) => each.role === role));
  if (active < 0 || !states[standby]?.replication.live) {
    throw new Error(JSON.stringify(states.map(({ role, replication }) => ({ role, replication }))));
  }
  for (const node of nodes) {
    const { name, state, reason, tags } = (await node.ask("/api/devices")).find(({ tags }) => tags.good < tags.total) ??
      {};
    if (name) throw new Error(`on ${node.name}, ${name} is ${state} with ${tags.good} good tags: ${reason ?? ""}`);
  }
  return [nodes[active], nodes[standby]];
}

/** One machine of the pair, through all its restarts. */
class Node {
  /** What went wrong with its processes, other than what the soak did to them. */
  mishaps = [];
  #env;
  #logPath;

  constructor(name, { home, data, disk, sick, env, logFolder, modbus }) {
    Object.assign(this, { name, home, data, disk, sick, modbus });
    this.#env = { ...env, ...sick?.env, LD_PRELOAD: [env?.LD_PRELOAD, sick?.env.LD_PRELOAD].filter(Boolean).join(":") };
    this.#logPath = `${logFolder}/${name}.log`;
  }

  async start() {
    const args = ["--data-dir", this.data, "--listen", "127.0.0.1:0", "--node", this.name];
    const process = this.process = startTwinline(["run", `${this.home}/site.yaml`, ...args], { env: this.#env });
    process.exited.then((status) => {
      writeFileSync(this.#logPath, process.stderr, { flag: "a" });
      if (this.process === process) this.mishaps.push(`${this.name} ended by itself with status ${status}`);
      const [trace] = /.*\n\s+at .*:\d+:\d+.*/.exec(process.stderr) ?? [];
      if (trace) this.mishaps.push(`${this.name} logged an exception: ${trace}`);
    });
    await served(process);
  }

  async stop(signal) {
    const { process } = this;
    this.process = undefined;
    const timer = setTimeout(() => process.signal("SIGKILL"), 30_000);
    const status = await process?.stop(signal);
    clearTimeout(timer);
    if (signal === "SIGTERM" && status !== 0) this.mishaps.push(`${this.name} stopped with status ${status}`);
  }

  /** Rejects while the node is down. */
  async ask(path, options) {
    const { promise, reject } = Promise.withResolvers();
    using _deadline = setTimeout(() => {
      this.mishaps.push(`${this.name} left ${path} unanswered for ${ANSWER_MS} ms`);
      reject(new Error("no answer"));
    }, ANSWER_MS);
    return await Promise.race([this.process.api(path, options), promise]);
  }
}

/** A broker that tells `onMessage` of all that it takes, so that no subscriber has to outlast its outages. */
async function startBroker(stack) {
  const aedes = await Aedes.createBroker();
  const sockets = new Set();
  const server = createServer((socket) => {
    if (broker.down) return socket.destroy();
    sockets.add(socket.on("close", () => sockets.delete(socket)));
    aedes.handle(socket);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const broker = {
    url: `mqtt://127.0.0.1:${server.address().port}`,
    down: false,
    hangUp: () => sockets.forEach((socket) => socket.destroy()),
    onMessage: (take) => aedes.on("publish", take),
  };
  stack.defer(() => (broker.hangUp(), server.close(), aedes.close()));
  return broker;
}
