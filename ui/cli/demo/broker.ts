import { once } from "node:events";
import { type AddressInfo, createServer, type Socket } from "node:net";

export interface DemoBroker {
  /** With the port that it got, where 0 was asked for. */
  url: string;
  /** Hangs up on the client of this id, until it is called with another or none. */
  shutOut(clientId: string | undefined): void;
  /** While it is down it hangs up on everyone. */
  setDown(isDown: boolean): void;
}

/** Runs an MQTT broker at `mqtt://HOST:PORT` until the process ends, so that it outlives the gateways that use it. */
export async function startBroker(url: string): Promise<DemoBroker> {
  const { Aedes } = await import("aedes");
  const clients = new Map<string, { close(): void }>();
  let unwanted: string | undefined;
  const aedes = await Aedes.createBroker({
    preConnect(client, { clientId }, done) {
      clients.set(clientId, client);
      done(null, clientId !== unwanted);
      if (clientId === unwanted) client.close();
    },
  });
  const sockets = new Set<Socket>();
  let down = false;
  const { hostname, port } = new URL(url);
  const server = createServer((socket) => {
    if (down) return void socket.destroy();
    sockets.add(socket.on("close", () => sockets.delete(socket)));
    aedes.handle(socket);
  });
  await once(server.listen(Number(port), hostname), "listening");
  return {
    url: `mqtt://${hostname}:${(server.address() as AddressInfo).port}`,
    shutOut(clientId) {
      unwanted = clientId;
      if (clientId) clients.get(clientId)?.close();
    },
    setDown(isDown) {
      down = isDown;
      if (down) sockets.forEach((socket) => socket.destroy());
    },
  };
}
