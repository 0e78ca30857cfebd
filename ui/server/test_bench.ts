import { openStore } from "../../data/open_store.ts";
import { Users } from "../../gateway/access/users.ts";
import { systemClock } from "../../gateway/base/clock.ts";
import { silentLog } from "../../gateway/base/log.ts";
import { loadDrivers } from "../../gateway/core/devices/plugins.ts";
import { SimulatedPlant } from "../../gateway/engineering/simulation/plant.ts";
import { Gateway } from "../../gateway/gateway.ts";
import { english } from "../../tests/support/english.ts";
import { siteOf } from "../../tests/support/site_of.ts";
import { waitFor } from "../../tests/support/wait.ts";
import { spawnWorker } from "../../tests/support/workers.ts";
import { startServer } from "./server.ts";

const TOKEN = "a-token-for-the-tests";
export const PASSWORD = "correct horse";

const ASSETS = { "/": { type: "text/html", text: "<p>the page</p>" } };

const SITE = `
site: bench
timezone: Asia/Seoul
devices:
  plc:
    driver: modbus
    line: tcp://127.0.0.1:1502
    scan: 100ms
    tags:
      level: { address: "holding:0", scale: 0.1, unit: "%", description: Drum level, group: drum }
      setpoint: { address: "holding:1", writable: true, min: 0, max: 100, group: drum }
      온도: { address: "holding:2" }
      raw: { address: "holding:100", count: 1200 }
  dead:
    driver: modbus
    line: tcp://127.0.0.1:1503
    tags:
      flow: { address: "holding:0" }
`;

/** A real gateway and store. Its plant is simulated in memory, and a device named `dead` is unplugged. */
async function startGateway(source, folder) {
  const site = await siteOf(source);
  const setup = { clock: systemClock, log: silentLog };
  const plant = new SimulatedPlant(site, { ...setup, ...await loadDrivers(site.plugins) });
  if (site.devices.some(({ name }) => name === "dead")) await plant.line("dead").unplug();
  const store = await openStore({ folder, spawn: spawnWorker, log: silentLog });
  const gateway = new Gateway({ ...setup, open: plant.open, journal: store.journal, history: store.history });
  await gateway.apply(site);
  await waitFor(() => gateway.devices().every(({ name, tags }) => name === "dead" || tags.good === tags.total));
  const stop = async () => {
    await gateway.close();
    await plant.close();
    await store.close();
  };
  return { gateway, plant, stop };
}

/** A web server on a gateway, for `await using`, with a user for each of `roles`, named like the role. */
export async function startBench({ roles = [], site = SITE, assets = ASSETS } = {}) {
  const folder = await Deno.makeTempDir({ prefix: "twinline-server-" });
  const { gateway, plant, stop } = await startGateway(site, folder);
  const users = new Users(gateway.journal);
  await Promise.all(roles.map((role) => users.add({ name: role, role, password: PASSWORD, by: "test" })));
  const serve = () => startServer({ gateway, listen: { host: "127.0.0.1", port: 0 }, assets, adminToken: TOKEN });
  const bench = {
    gateway,
    plant,
    server: await serve(),
    /** Sends "METHOD /path" or "/path", with the admin token unless `as` gives other headers. */
    fetch(request, { as = { authorization: `Bearer ${TOKEN}` }, body, headers } = {}) {
      const [, method, path] = /^(?:([A-Z]+) )?(.*)$/.exec(request);
      return fetch(bench.server.url + path, {
        method,
        headers: { ...as, ...headers },
        body: body?.constructor === Object ? JSON.stringify(body) : body,
        redirect: "manual",
      });
    },
    /** As `fetch`, with the whole answer read, and its messages in English only. */
    async ask(request, options) {
      const response = await bench.fetch(request, options);
      const text = await response.text();
      const isJson = text && response.headers.get("content-type")?.includes("json");
      return { status: response.status, headers: response.headers, body: isJson ? english(JSON.parse(text)) : text };
    },
    /** Gives the headers of that user, for `as`. */
    async signIn(name, password = PASSWORD) {
      return cookieOf(await bench.ask("POST /api/session", { as: {}, body: { name, password } }));
    },
    /** Replaces a method of the gateway until disposed, for what a simulated device cannot bring about. */
    replace(method, replacement) {
      const original = gateway[method];
      gateway[method] = replacement;
      return { [Symbol.dispose]: () => gateway[method] = original };
    },
    async restartServer() {
      await bench.server.close();
      bench.server = await serve();
    },
    async [Symbol.asyncDispose]() {
      await bench.server.close();
      await stop();
      await Deno.remove(folder, { recursive: true });
    },
  };
  return bench;
}

/** The headers that send back the cookie of an answer. */
export function cookieOf({ headers }) {
  return { cookie: headers.getSetCookie()[0].split(";")[0] };
}

/** The JSON of each server-sent event of a response. */
export async function* eventsOf(response) {
  let text = "";
  for await (const piece of response.body.pipeThrough(new TextDecoderStream())) {
    const events = (text + piece).split("\n\n");
    text = events.pop();
    for (const event of events) yield JSON.parse(event.replace(/^data: /, ""));
  }
}
