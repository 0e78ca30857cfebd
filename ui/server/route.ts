import type { Context } from "hono";
import { HTTPException } from "hono/http-exception";
import type { ContentfulStatusCode } from "hono/utils/http-status";
import type { GatewayApi } from "../../gateway/api.ts";
import type { PairConfig } from "../../gateway/redundancy/pair/api.ts";
import type { Access, Caller } from "./access/access.ts";
import type { EventStreams } from "./event_streams.ts";
import type { Outcomes } from "./outcomes.ts";
import type { Role } from "./shapes.ts";

/** What routes work with. */
export interface Services {
  gateway: GatewayApi;
  access: Access;
  streams: EventStreams;
  outcomes: Outcomes;
}

export interface Env {
  Bindings: { address: string };
  /** `caller` is set on every route that is not public. */
  Variables: { caller: Caller; maxBodyBytes: number; pair: PairConfig | undefined };
}

export type Call = Context<Env>;

export interface Route {
  method: "GET" | "POST" | "PUT" | "DELETE";
  path: string;
  /** The least role that may call it. */
  role: Role | "public";
  /** For a route that takes more than the usual 64 KiB. */
  maxBodyBytes?: number;
  handle(c: Call, services: Services): Response | Promise<Response>;
}

/** The route, with `answer` for the errors of one class that it throws. */
export function catching<E>(
  route: Route,
  { kind, answer }: { kind: new (...args: never[]) => E; answer(error: E, c: Call, services: Services): Response },
): Route {
  return {
    ...route,
    async handle(c, services) {
      try {
        return await route.handle(c, services);
      } catch (error) {
        if (error instanceof kind) return answer(error, c, services);
        throw error;
      }
    },
  };
}

/** Ends a request with `{"error": message}`. */
export function fail(status: ContentfulStatusCode, message: string): never {
  throw new HTTPException(status, { message });
}
