/** The API as an OpenAPI 3.1 document. Paths, methods, roles, queries and bodies come from the table of routes. */
import { z } from "zod";
import { giveWay } from "../../gateway/base/turns.ts";
import { VERSION } from "../../gateway/base/version.ts";
import type { Body } from "./body.ts";
import { type JsonSchema, jsonSchemaOf } from "./json_schema.ts";
import { DETAILS, ref, SCHEMAS } from "./openapi_shapes.ts";
import { parameterOf, type Query } from "./query.ts";
import type { Route, Services } from "./route.ts";

const PARAMETER = /:(\w+)/g;

/** The schemas that have an `id`, as recursive ones must. */
type Named = Record<string, unknown>;

/** `routes` is asked late, since the table holds this route too. */
export function openApiRoute(routes: () => readonly Route[]): Route {
  let document: Promise<object> | undefined;
  return {
    method: "GET",
    path: "/api/openapi.json",
    role: "viewer",
    handle: async (c, services) => c.json(await (document ??= describe(routes(), services))),
  };
}

async function describe(routes: readonly Route[], services: Services): Promise<object> {
  const paths: Record<string, Record<string, object>> = {};
  const named: Named = { ...SCHEMAS };
  for (const route of routes) {
    await giveWay();
    const operations = paths[route.path.replace(PARAMETER, "{$1}")] ??= {};
    operations[route.method.toLowerCase()] = operationOf(route, { named, services });
  }
  return {
    openapi: "3.1.0",
    info: { title: "Twinline", version: VERSION },
    servers: [{ url: "/" }],
    paths,
    components: { schemas: named, securitySchemes: { token: { type: "http", scheme: "bearer" } } },
  };
}

function operationOf(
  { method, path, role, takes: { query = {}, body } = {} }: Route,
  { named, services }: { named: Named; services: Services },
): object {
  const { summary, answer } = DETAILS[`${method} ${path}`] ?? {};
  const words = path.replace(/^\/(api\/)?/, "").replace(PARAMETER, "by-$1").split(/\W/);
  return {
    "operationId": method.toLowerCase() + words.map((word) => word[0]!.toUpperCase() + word.slice(1)).join(""),
    "tags": [words[0]],
    summary,
    "description": role === "public" ? "Needs no sign-in." : `Needs at least the role ${role}.`,
    "x-role": role,
    "security": role === "public" ? [] : [{ token: [] }],
    "parameters": [
      ...path.matchAll(PARAMETER).map(([, name]) => ({ name, in: "path", required: true, schema: { type: "string" } })),
      ...parametersOf(query, services),
    ],
    "requestBody": body && requestBodyOf(body, named),
    "responses": {
      "2XX": { description: "Done", content: answer ? json(answer) : { "*/*": {} } },
      "default": { description: "What was wrong, and what to try", content: json(ref("Error")) },
    },
  };
}

function parametersOf(query: Query, services: Services): object[] {
  return Object.entries(query).map(([name, declared]) => {
    const check = parameterOf(declared).schema(services);
    const { description, ...schema } = jsonSchemaOf(check);
    const explode = schema.type === "array" ? false : undefined;
    return { name, in: "query", description, required: !check.safeParse(undefined).success, explode, schema };
  });
}

function requestBodyOf({ content }: Body<unknown>, named: Named): object {
  if (content instanceof z.ZodType) {
    const { $defs, ...schema } = inComponents(jsonSchemaOf(content));
    Object.assign(named, $defs);
    return { required: !content.safeParse({}).success, content: json(schema) };
  }
  const { description, types } = content;
  return { description, required: true, content: Object.fromEntries(types.map((type) => [type, {}])) };
}

function inComponents(schema: JsonSchema): JsonSchema {
  return JSON.parse(JSON.stringify(schema).replaceAll('"#/$defs/', '"#/components/schemas/'));
}

function json(schema: object): object {
  return { "application/json": { schema } };
}
