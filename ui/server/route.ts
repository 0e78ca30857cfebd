import type { Context, HonoRequest } from "hono";
import type { z } from "zod";
import type { Access } from "../../gateway/access/access.ts";
import type { Caller, Role } from "../../gateway/access/api.ts";
import type { GatewayApi } from "../../gateway/api.ts";
import type { Deadline } from "../../gateway/core/deadline/deadline.ts";
import type { PairConfig } from "../../gateway/redundancy/pair/api.ts";
import type { Passes } from "./access/passes.ts";
import type { Body } from "./body.ts";
import { lateAnswer } from "./deadlines.ts";
import type { EventStreams } from "./event_streams.ts";
import type { Client } from "./http/listener.ts";
import type { Outcomes } from "./outcomes.ts";
import type { Polls } from "./polls.ts";
import { type Query, type QueryValues, readQuery } from "./query.ts";

/** What routes work with. */
export interface Services {
  gateway: GatewayApi;
  access: Access;
  passes: Passes;
  streams: EventStreams;
  polls: Polls;
  outcomes: Outcomes;
}

export interface Env {
  Bindings: Client;
  /** `caller` is set on every route that is not public, and `deadline` on every one but a GET. */
  Variables: { caller: Caller; deadline: Deadline; maxBodyBytes: number; pair: PairConfig | undefined };
}

/** A request, less its query and its body: a handler has those only by declaring them. */
export type Call = Omit<Context<Env>, "req"> & {
  req: Pick<HonoRequest<string>, "method" | "url" | "path" | "param" | "header">;
};

/** One that takes a query or a body is made with {@link route}. */
export interface Route {
  method: "GET" | "POST" | "PUT" | "DELETE";
  path: string;
  /** The least role that may call it. */
  role: Role | "public";
  /** For a route that takes more than the usual 64 KiB. */
  maxBodyBytes?: number;
  /**
   * Whether it is served while the disk stalls. By default a GET is, and any other is refused with 503. One that says
   * `true` waits for no write without a deadline of its own. A GET that opens files itself says `false`.
   */
  despiteStall?: boolean;
  /** For a POST that changes nothing, and is one only since its question is too long for a URL. */
  onlyAsks?: true;
  /** What `handle` checks, for OpenAPI. */
  takes?: { query?: Query; body?: Body<unknown> };
  handle(c: Call, services: Services): Response | Promise<Response>;
}

/** What a handler is given, all of it checked. */
interface Input<Q extends Query, B, Found> {
  query: QueryValues<Q>;
  body: B;
  found: Found;
}

/** The input of a handler whose route declares this query. */
export type WithQuery<Q extends Query> = { query: QueryValues<Q> };

/** The input of a handler whose route declares a JSON body of this schema. */
export type WithBody<S extends z.ZodType> = { body: z.output<S> };

interface Declaration<Q extends Query, B, Found> extends Omit<Route, "takes" | "handle"> {
  /** Finds what the request is about, where its absence is refused before the query and the body are looked at. */
  find?(c: Call, services: Services): Found;
  query?: Q;
  body?: Body<B>;
  handle(c: Call, services: Services, input: Input<Q, B, Found>): Response | Promise<Response>;
}

/** A route that takes a query or a body. The first mistake is refused: of `find`, then the query, then the body. */
export function route<Q extends Query = Record<never, never>, B = undefined, Found = undefined>(
  { find, query, body, handle, ...rest }: Declaration<Q, B, Found>,
): Route {
  return {
    ...rest,
    takes: { query, body },
    async handle(c, services) {
      const found = find?.(c, services) as Found;
      const early = body?.beforeQuery ? await body.read(c, found) : undefined;
      const values = readQuery(c, { query: query ?? {} as Q, services });
      const content = early ?? (body && await body.read(c, found));
      return lateAnswer(c, rest) ?? handle(c, services, { query: values, body: content as B, found });
    },
  };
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
