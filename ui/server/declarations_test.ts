import assert from "node:assert/strict";
import { globSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import SwaggerParser from "@apidevtools/swagger-parser";
import { z } from "zod";
import { checked } from "./checking.ts";
import { passedOn } from "./fields.ts";
import { ROUTES } from "./routes.ts";
import { startBench } from "./test_bench.ts";

const FOLDER = fileURLToPath(new URL(".", import.meta.url));
const SOURCES = globSync("**/*.ts", { cwd: FOLDER }).filter((file) => !/_test\.ts$|^test_/.test(file))
  .map((file) => ({ file: file.replaceAll("\\", "/"), text: readFileSync(FOLDER + file, "utf8") }));
const holding = (pattern) => SOURCES.filter(({ text }) => pattern.test(text)).map(({ file }) => file).sort();

Deno.test("a query or a body is read only where declarations are checked", () => {
  assert.deepEqual(holding(/HonoRequest/), ["query.ts", "receive.ts", "route.ts"]);
  assert.deepEqual(holding(/\breq\.(?!(method|url|path|param|header)\b)|searchParams|URLSearchParams/), []);
  assert.deepEqual(holding(/\b(receiveJson|receiveBytes|streamOf)\b/), [
    "body.ts",
    "outcomes.ts",
    "receive.ts",
  ]);
  assert.deepEqual(holding(/\breadQuery\b/), ["query.ts", "route.ts"]);
});

Deno.test("OpenAPI has every declared parameter and body, and no other", async () => {
  await using bench = await startBench();
  const { body: document } = await bench.ask("/api/openapi.json");
  const { paths } = await SwaggerParser.validate(document, { resolve: { external: false } });
  for (const { method, path, takes: { query = {}, body } = {} } of ROUTES) {
    const { parameters, requestBody } = paths[path.replace(/:(\w+)/g, "{$1}")][method.toLowerCase()];
    const inQuery = parameters.filter((parameter) => parameter.in === "query");
    assert.deepEqual(inQuery.map(({ name }) => name), Object.keys(query), path);
    for (const { name, description, schema } of inQuery) assert.ok(description && schema.type, `${path} ${name}`);
    const types = body?.content instanceof z.ZodType ? ["application/json"] : body?.content.types;
    assert.deepEqual(requestBody && Object.keys(requestBody.content), types, path);
    const schema = requestBody?.content["application/json"]?.schema;
    if (schema) assert.ok(schema.properties ?? schema.oneOf, path);
  }
  assert.partialDeepStrictEqual(paths["/api/history"].get.parameters, [
    { name: "tag", required: true },
    { name: "points", required: false, schema: { type: "integer", minimum: 2, maximum: 20_000 } },
    { name: "format", schema: { enum: ["json", "csv"], default: "json" } },
  ]);
});

Deno.test("each parameter and field that is refused is refused from a catalogue, in both languages", async () => {
  await using bench = await startBench();
  let refused = 0;
  for (const { method, path, takes: { query = {}, body } = {} } of ROUTES) {
    const request = `${method} ${path.replace(/:\w+/g, "x")}`;
    const tries = [
      ...Object.keys(query).map((name) => [`${request}?${name}=${"x".repeat(600)}`]),
      ...Object.keys(body?.content.shape ?? {}).map((name) => [request, { body: { [name]: [[1]] } }]),
    ];
    for (const [url, options] of tries) {
      const response = await bench.fetch(url, options);
      if (response.status !== 400) {
        await response.body?.cancel();
        continue;
      }
      const { error, errorKo, errorCode } = await response.json();
      // These pass a value on, and the gateway refuses it.
      const catalogue = /^\/api\/(report|devices)/.test(path) ? /^\w+\.(?!wrongAt)/ : /^(server|routes)\.(?!wrongAt)/;
      assert.match(errorCode, catalogue, `${request}: ${error}`);
      assert.match(errorKo, /[가-힣]/);
      refused++;
    }
  }
  assert.ok(refused > 100);
});

Deno.test("a body that is as large as may be, and wrong throughout, is refused like any other", async () => {
  await using bench = await startBench();
  const { status, body } = await bench.ask("POST /api/alarms/ack", { body: { ids: Array(2_000_000).fill(1) } });
  assert.deepEqual([status, body.error], [400, 'the request body needs "ids", as a list of the ids of alarms']);
});

Deno.test("a missing field whose value would be passed on is refused, and is no server error", () => {
  assert.throws(() => checked(z.object({ node: passedOn(z.string()) }), {}), {
    status: 400,
    message: 'the request is wrong at "node": it is missing',
  });
});
