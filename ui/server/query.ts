/** How a route declares its query, and how that is checked. The kinds of parameter are in `parameters.ts`. */
import type { HonoRequest } from "hono";
import { z } from "zod";
import { checked } from "./checking.ts";
import { say } from "./messages.ts";
import { fail } from "./refusal.ts";
import type { Call, Services } from "./route.ts";

const MAX_TEXT_CHARS = 512;

/** A parameter as a request has it. */
interface Given {
  name: string;
  text: string | undefined;
  /** The values of the parameters that are declared before it. */
  earlier: Record<string, unknown>;
  services: Services;
}

/** A parameter that is not read in the usual way. */
export interface Parameter<T> {
  schema(services: Services): z.ZodType;
  read(given: Given): T;
}

/** Parameters, in the order in which they are checked. An empty one counts as absent, and others are ignored. */
export type Query = Record<string, z.ZodType | Parameter<unknown>>;

export type QueryValues<Q extends Query> = {
  [Name in keyof Q]: Q[Name] extends Parameter<infer T> ? T : z.output<Q[Name]>;
};

/** A parameter that may be empty, or of any length. */
export function verbatim<T>(schema: z.ZodType<T>): Parameter<T> {
  return { schema: () => schema, read: ({ name, text }) => checked(schema, text, { name }) };
}

/** A parameter whose value depends on earlier ones, or on the gateway. `own` checks it, and gives its own value. */
export function dependent<Own, T>(
  declared: z.ZodType<Own> | Parameter<Own>,
  settle: (own: () => Own, given: Given) => T,
): Parameter<T> {
  const { schema, read } = parameterOf(declared);
  return { schema, read: (given) => settle(() => read(given), given) };
}

/** A parameter whose declaration is made from what the gateway has. */
export function declaredBy<T>(schema: (services: Services) => z.ZodType<T>): Parameter<T> {
  return { schema, read: (given) => parameterOf(schema(given.services)).read(given) };
}

/** Either form of a declaration, as a {@link Parameter}. */
export function parameterOf<T>(declared: z.ZodType<T> | Parameter<T>): Parameter<T> {
  if (!(declared instanceof z.ZodType)) return declared;
  return {
    schema: () => declared,
    read({ name, text }) {
      if (text && text.length > MAX_TEXT_CHARS) fail(400, say.tooLong({ name, max: MAX_TEXT_CHARS }));
      return checked(declared, text || undefined, { name });
    },
  };
}

/** The values of a request's parameters. The first bad one ends the request with 400. */
export function readQuery<Q extends Query>(
  c: Call,
  { query, services }: { query: Q; services: Services },
): QueryValues<Q> {
  const earlier: Record<string, unknown> = {};
  for (const [name, declared] of Object.entries(query)) {
    earlier[name] = parameterOf(declared).read({ name, text: (c.req as HonoRequest).query(name), earlier, services });
  }
  return earlier as QueryValues<Q>;
}
