import { Access } from "../../gateway/access/access.ts";
import type { Users } from "../../gateway/access/users.ts";
import type { GatewayApi } from "../../gateway/api.ts";
import { systemClock, within } from "../../gateway/base/clock.ts";
import { formatEndpoint } from "../../gateway/core/line/line_url.ts";
import { MessageError, messageOf } from "../../messages/error.ts";
import type { Message } from "../../messages/message.ts";
import { Passes } from "./access/passes.ts";
import { createApp } from "./app.ts";
import type { Assets } from "./assets.ts";
import { EventStreams } from "./event_streams.ts";
import { type Client, startListener } from "./http/listener.ts";
import { say } from "./messages.ts";
import { Outcomes } from "./outcomes.ts";
import { webPlace } from "./peer_urls.ts";
import { Polls } from "./polls.ts";
import type { Route } from "./route.ts";
import { ROUTES } from "./routes.ts";

interface ServerOptions {
  gateway: GatewayApi;
  /** Port 0 picks a free port. */
  listen: { host: string; port: number };
  assets: Assets;
  /** Accepted as `Authorization: Bearer`, with the role of an admin. */
  adminToken?: string;
  /** Routes beyond the product's own, for the demo. */
  extraRoutes?: Route[];
  /** In PEM. With it the server speaks only HTTPS. */
  tls?: { cert: string; key: string };
}

export interface WebServer {
  /** With no slash at the end. */
  url: string;
  users: Users;
  /** The one-time link that makes the first user, while there is none. */
  setupLink(): string | undefined;
  /** For the demo: opens the pages signed in as an admin of that name, until the process ends. */
  signInLink(user: string, secret?: string): Promise<string>;
  /** Ends open streams, and gives other requests a moment to finish. */
  close(): Promise<void>;
}

const CLOSE_GRACE = { clock: systemClock, limitMs: 500 };
const WILDCARDS: Record<string, string> = { "0.0.0.0": "127.0.0.1", "::": "::1" };
const LISTEN_ERRORS: Record<string, Message> = {
  EADDRINUSE: say.portInUse,
  EADDRNOTAVAIL: say.noSuchAddress,
  EACCES: say.portDenied,
};

/** Serves the API and the pages. Rejects if the address cannot be had. */
export async function startServer(
  { gateway, listen, assets, tls, adminToken, extraRoutes = [] }: ServerOptions,
): Promise<WebServer> {
  const access = await Access.open(gateway, { adminToken });
  gateway.replication.subscribe((merged) => access.merged(merged));
  const streams = new EventStreams();
  const polls = new Polls(gateway.clock);
  const app = createApp({ gateway, access, passes: new Passes(), streams, polls, outcomes: new Outcomes() }, {
    routes: [...ROUTES, ...extraRoutes],
    assets,
  });
  const hostname = listen.host.replace(/^\[(.*)\]$/, "$1");
  const pending = new Set<Promise<Response>>();
  const answer = (request: Request, client: Client): Promise<Response> => {
    const answer = Promise.resolve(app.fetch(request, client));
    pending.add(answer);
    return answer.finally(() => pending.delete(answer));
  };
  const place = { host: hostname, port: listen.port, tls };
  const server = await startListener({ ...place, clock: systemClock, log: gateway.log, answer }).catch((error) => {
    throw new MessageError(say.cannotServe({ address: `${listen.host}:${listen.port}`, cause: explain(error) }));
  });
  gateway.pair.publish("web", webPlace({ host: hostname, port: server.port, https: tls !== undefined }));
  const shown = formatEndpoint({ host: WILDCARDS[hostname] ?? hostname, port: server.port });
  const url = `${tls ? "https" : "http"}://${shown}`;
  return {
    url,
    users: access.users,
    setupLink: () => access.setupCode && `${url}/#/setup?code=${access.setupCode}`,
    signInLink: (user, secret) => Promise.resolve(`${url}/sign-in?code=${access.addGuest(user, secret)}`),
    async close() {
      streams.close();
      polls.close();
      await within(Promise.allSettled(pending), CLOSE_GRACE);
      // One turn of the event loop lets the last answers, and the ends of the streams, leave.
      await new Promise((resolve) => setTimeout(resolve, 5));
      await within(server.close(), CLOSE_GRACE);
    },
  };
}

function explain(error: Error & { code?: string }): Message {
  return LISTEN_ERRORS[error.code ?? ""] ?? messageOf(error);
}
