import { once } from "node:events";
import { createServer } from "node:net";
import { Aedes } from "aedes";

/** An MQTT broker at `HOST:PORT`, for `await using`. `messages` holds all that its clients have published. */
export async function startBroker(endpoint) {
  const aedes = await Aedes.createBroker();
  const [messages, sockets] = [[], new Set()];
  aedes.authorizePublish = (_client, { topic, payload, qos, retain }, allow) => {
    messages.push({ topic, payload, qos, retain });
    allow(null);
  };
  const server = createServer((socket) => aedes.handle(socket) && sockets.add(socket));
  const [host, port] = endpoint.split(":");
  await once(server.listen(Number(port), host), "listening");
  return {
    messages,
    publish: (topic, payload) => aedes.publish({ topic, payload, qos: 1 }, () => {}),
    async [Symbol.asyncDispose]() {
      await new Promise((resolve) => aedes.close(resolve));
      for (const socket of sockets) socket.destroy();
      await new Promise((resolve) => server.close(resolve));
    },
  };
}
