import { join } from "node:path";
import { openStore } from "../../data/open_store.ts";
import { MIN_TOKEN_CHARS } from "../../gateway/access/api.ts";
import { systemClock as clock } from "../../gateway/base/clock.ts";
import { stderrLog } from "../../gateway/base/log.ts";
import { type Endpoint, parseEndpoint } from "../../gateway/core/line/line_url.ts";
import { systemPorts } from "../../gateway/core/line/ports.ts";
import { Gateway } from "../../gateway/gateway.ts";
import { workerRoles } from "../../gateway/redundancy/pair/worker_roles.ts";
import { systemNetwork } from "../../gateway/redundancy/replication/network.ts";
import { workerStation } from "../../gateway/redundancy/ring/worker_station.ts";
import type { HttpsConfig } from "../../gateway/site/read_https.ts";
import { LogFiles } from "../../gateway/upkeep/logs/log_files.ts";
import { messageOf } from "../../messages/error.ts";
import { loadTls } from "../server/access/tls.ts";
import type { Route } from "../server/route.ts";
import { startServer, type WebServer } from "../server/server.ts";
import { type Args, type Flag, UsageError } from "./args.ts";
import { followSettle } from "./backup.ts";
import type { Host } from "./command.ts";
import { serveControl } from "./control_socket.ts";
import { say } from "./messages.ts";
import { followRestore } from "./restore.ts";
import { followUserOrder } from "./user.ts";

export const DEFAULT_LISTEN: Endpoint = { host: "127.0.0.1", port: 8080 };
export const LISTEN_FLAG: Flag = { value: "HOST:PORT", help: "Where the pages are served; 127.0.0.1:8080 by default" };

/** A gateway on this machine's clock, ports and disk, with its pages. It polls nothing until a site is applied. */
export interface Serving {
  gateway: Gateway;
  server: WebServer;
  /** Stops polling, and puts all that is queued on disk. */
  close(): Promise<void>;
}

interface ServingOptions {
  extraRoutes?: Route[];
  folder: string;
  listen: Endpoint;
  node?: string;
  https?: HttpsConfig;
  /** Where the paths of `https` start. */
  siteFolder?: string;
}

export function listenFlag(args: Args): Endpoint | undefined {
  const text = args.get("listen");
  const endpoint = text === undefined ? undefined : parseEndpoint(text);
  if (endpoint && "problem" in endpoint) throw new UsageError(`--listen "${text}" ${endpoint.problem.en}`);
  return endpoint;
}

/** Takes the data folder and the web port before any device is contacted, so that a second instance disturbs nothing. */
export async function startServing(
  host: Host,
  { folder, listen, node, https, siteFolder = ".", extraRoutes }: ServingOptions,
): Promise<Serving> {
  const adminToken = Deno.env.get("TWINLINE_ADMIN_TOKEN") || undefined;
  if (adminToken && adminToken.length < MIN_TOKEN_CHARS) {
    throw new UsageError(`TWINLINE_ADMIN_TOKEN must have ${MIN_TOKEN_CHARS} characters or more`);
  }
  const log = new LogFiles(join(folder, "logs"), { clock, echo: stderrLog });
  const [store, assets] = await Promise.all([openStore({ folder, spawn: host.spawn, log }), host.pages()]);
  const gateway = new Gateway({
    clock,
    log,
    open: systemPorts({ clock, log }),
    journal: store.journal,
    history: store.history,
    replica: store.replica,
    disk: store.disk,
    holder: { folder, spawn: host.spawn, store },
    logs: log,
    network: systemNetwork,
    startStation: workerStation(host.spawn),
    startRoles: workerRoles({ spawn: host.spawn, folder }),
    node,
  });
  const server = await Promise.try(() => {
    const tls = https && loadTls(https, { siteFolder, dataFolder: folder, host: listen.host, log });
    return startServer({ gateway, listen, assets, tls, adminToken, extraRoutes });
  }).catch(async (error) => {
    await store.close();
    throw error;
  });
  // A disk that is full, or that takes no sockets, must not stop the polling.
  const stopControl = await Promise.try(() =>
    serveControl(folder, {
      log,
      handlers: {
        settle: () => followSettle(gateway),
        restore: (request) => followRestore(request, { gateway, folder }),
        user: async (request) => Response.json(await followUserOrder(server.users, await request.json())),
      },
    })
  ).catch((error) => log.warn(say.noControlSocket({ cause: messageOf(error) })));
  async function close(): Promise<void> {
    // The server goes after the lines, so that a write under way still gets its outcome.
    await gateway.close();
    await server.close();
    // Closing the socket removes its file, and waits for the disk on this thread. The next start removes it too.
    await store.history.flush().catch(() => {});
    if (!store.disk.stall()) await stopControl?.();
    await store.close();
    await log.flush();
  }
  return { gateway, server, close };
}
