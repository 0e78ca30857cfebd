import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import SwaggerParser from "@apidevtools/swagger-parser";
import { z } from "zod";
import { testUnless } from "../../tests/support/skip.ts";
import { DETAILS } from "./openapi_shapes.ts";
import { ROUTES } from "./routes.ts";
import { startBench } from "./test_bench.ts";

const python = (code, input) => spawnSync("/usr/bin/python3", ["-c", code], { input, encoding: "utf8" });

Deno.test("the OpenAPI description is valid, has every route, and fits the real answers", async () => {
  await using bench = await startBench();
  const { body } = await bench.ask("/api/openapi.json");
  const { paths } = await SwaggerParser.validate(body, { resolve: { external: false } });
  const ids = Object.values(paths).flatMap(Object.values).map(({ operationId }) => operationId);
  assert.equal(new Set(ids).size, ROUTES.length);
  const served = ROUTES.map(({ method, path }) => `${method} ${path}`);
  assert.deepEqual(Object.keys(DETAILS).filter((request) => !served.includes(request)), []);
  for (
    const url of [
      "/healthz",
      "/api/tags?limit=5",
      "/api/devices",
      "/api/history?tag=plc.level",
      "/api/alarms",
      "/api/redundancy",
    ]
  ) {
    const { schema } = paths[url.split("?")[0]].get.responses["2XX"].content["application/json"];
    z.fromJSONSchema(schema).parse((await bench.ask(url)).body);
  }
});

const noParser = python("import prometheus_client").status === 0 ? undefined : "needs python3-prometheus-client";

testUnless(noParser, "Prometheus's own parser reads /metrics", async () => {
  await using bench = await startBench();
  const { stdout, stderr } = python(
    `import json, sys
from prometheus_client.parser import text_string_to_metric_families as parse
print(json.dumps({f.name: [f.type, len(f.samples)] for f in parse(sys.stdin.read())}))`,
    (await bench.ask("/metrics")).body,
  );
  assert.equal(stderr, "");
  const families = JSON.parse(stdout);
  assert.deepEqual(Object.keys(families).filter((name) => families[name][0] === "unknown"), []);
  assert.deepEqual(
    ["alarms_active", "leading", "history_written", "pair_term"].map((name) => families[`twinline_${name}`]),
    [["gauge", 4], ["gauge", 1], ["counter", 1], ["gauge", 0]],
  );
});
