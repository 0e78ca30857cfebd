/** The API as an OpenAPI 3.1 document. Paths, methods and roles come from the table of routes. */
import { VERSION } from "../../gateway/base/version.ts";
import { DETAILS, ref, SCHEMAS } from "./openapi_shapes.ts";
import type { Route } from "./route.ts";

const PARAMETER = /:(\w+)/g;

/** `routes` is asked late, since the table holds this route too. */
export function openApiRoute(routes: () => readonly Route[]): Route {
  return { method: "GET", path: "/api/openapi.json", role: "viewer", handle: (c) => c.json(describe(routes())) };
}

function describe(routes: readonly Route[]): object {
  const paths = Map.groupBy(routes, ({ path }) => path.replace(PARAMETER, "{$1}"));
  return {
    openapi: "3.1.0",
    info: { title: "Twinline", version: VERSION },
    servers: [{ url: "/" }],
    paths: Object.fromEntries([...paths].map(([path, routes]) => [
      path,
      Object.fromEntries(routes.map((route) => [route.method.toLowerCase(), operationOf(route)])),
    ])),
    components: { schemas: SCHEMAS, securitySchemes: { token: { type: "http", scheme: "bearer" } } },
  };
}

function operationOf({ method, path, role }: Route): object {
  const { summary, query = {}, body, answer } = DETAILS[`${method} ${path}`] ?? {};
  const json = (schema: object): object => ({ "application/json": { schema } });
  const words = path.replace(/^\/(api\/)?/, "").replace(PARAMETER, "by-$1").split(/\W/);
  const anyBody = method === "POST" || method === "PUT" ? { content: { "*/*": {} } } : undefined;
  return {
    "operationId": method.toLowerCase() + words.map((word) => word[0]!.toUpperCase() + word.slice(1)).join(""),
    "tags": [words[0]],
    summary,
    "description": role === "public" ? "Needs no sign-in." : `Needs at least the role ${role}.`,
    "x-role": role,
    "security": role === "public" ? [] : [{ token: [] }],
    "parameters": [
      ...path.matchAll(PARAMETER).map(([, name]) => ({ name, in: "path", required: true, schema: { type: "string" } })),
      ...Object.entries(query).map(([name, schema]) => ({ name, in: "query", schema })),
    ],
    "requestBody": body ? { required: true, content: json(body) } : anyBody,
    "responses": {
      "2XX": { description: "Done", content: answer ? json(answer) : { "*/*": {} } },
      "default": { description: "What was wrong, and what to try", content: json(ref("Error")) },
    },
  };
}
