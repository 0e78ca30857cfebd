import { existsSync } from "node:fs";
import { userInfo } from "node:os";
import { connectAsync } from "mqtt";
import { freePort } from "./site_of.ts";
import { which } from "./skip.ts";
import { scratchFolder, startProcess } from "./twinline.ts";

const PROGRAM = which("mosquitto") ?? ["/usr/sbin/mosquitto"].find(existsSync);

export const noMosquitto = PROGRAM ? undefined : "needs mosquitto";

/**
 * Debian's broker on a free loopback port, for `await using`. It keeps its subscribers' queues across `stop` and `start`.
 * `settings` are further lines of its configuration.
 */
export async function startMosquitto(settings = []) {
  const folder = scratchFolder();
  const port = await freePort();
  const lines = [
    `user ${userInfo().username}`,
    "persistence true",
    `persistence_location ${folder.path}/`,
    "max_queued_messages 0",
    "allow_anonymous true",
    `listener ${port} 127.0.0.1`,
    ...settings,
  ];
  const path = folder.write("mosquitto.conf", `${lines.join("\n")}\n`);
  let running;
  const broker = {
    url: `mqtt://127.0.0.1:${port}`,
    log: () => running.stderr,
    async start() {
      running = startProcess([PROGRAM, "-c", path]);
      await running.prints(/running/);
    },
    stop: () => running.stop(),
    async [Symbol.asyncDispose]() {
      await running[Symbol.asyncDispose]();
      folder[Symbol.dispose]();
    },
  };
  await broker.start();
  return broker;
}

/** A client with a lasting session, for `await using`. `take(topic, payload, packet)` is given each message. */
export async function subscriber(url, { filter, take }) {
  const client = await connectAsync(url, {
    clientId: `test-${crypto.randomUUID()}`,
    clean: false,
    reconnectPeriod: 100,
  });
  client.on("error", () => {}).on("message", take);
  await client.subscribeAsync(filter, { qos: 1 });
  return Object.assign(client, { [Symbol.asyncDispose]: () => client.endAsync(true) });
}

/** Follows a site in the `json` format. `samples` holds each as text, and `system` the other messages by topic. */
export async function jsonSubscriber(url) {
  const seen = { samples: new Set(), batches: [], system: { status: [], alarms: [], orders: [], outcomes: [] } };
  const take = (topic, payload) => {
    const name = topic.split("/")[3];
    if (name === "orders") return;
    const message = JSON.parse(payload);
    if (name) return void seen.system[name].push(message);
    seen.batches.push({ topic, ...message });
    for (const sample of message.samples) seen.samples.add(sampleText(sample));
  };
  return Object.assign(await subscriber(url, { filter: "twinline/#", take }), seen);
}

export function sampleText({ tag, time, value, quality }) {
  return `${tag} ${time} ${value} ${quality}`;
}
