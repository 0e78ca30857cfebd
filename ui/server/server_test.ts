import assert from "node:assert/strict";
import { startServer } from "./server.ts";
import { eventsOf, startBench } from "./test_bench.ts";

Deno.test("the server", async (t) => {
  await using bench = await startBench();

  await t.step("answers health checks without a sign-in, and 503 unless it is the active node", async () => {
    const site = bench.gateway.site();
    const { version, node } = site;
    for (const path of ["/healthz", "/healthz/active"]) {
      assert.deepEqual((await bench.ask(path, { as: {} })).body, { status: "ok", version, node, role: "single" });
    }
    using _ = bench.replace("site", () => ({ ...site, role: "standby" }));
    assert.equal((await bench.ask("/healthz/active", { as: {} })).status, 503);
    assert.equal((await bench.ask("/healthz", { as: {} })).status, 200);
  });

  await t.step("puts a strict policy on pages, answers and errors", async () => {
    for (const path of ["/", "/healthz", "/api/tags"]) {
      const { headers } = await bench.ask(path, { as: {} });
      assert.match(headers.get("content-security-policy"), /^default-src 'none'.*frame-ancestors 'none'/);
      assert.doesNotMatch(headers.get("content-security-policy"), /unsafe|\*/);
      assert.equal(headers.get("x-content-type-options"), "nosniff");
    }
  });

  await t.step("lets a browser keep an unchanged file", async () => {
    const { headers } = await bench.ask("/");
    assert.equal((await bench.ask("/", { headers: { "if-none-match": headers.get("etag") } })).status, 304);
  });

  await t.step("refuses a change that another site's page asks for", async () => {
    const write = async (headers) =>
      (await bench.ask("PUT /api/tags/plc.setpoint", { body: { value: 1 }, headers })).status;
    assert.equal(await write({ origin: "http://other.example" }), 403);
    assert.equal(await write({ origin: "null" }), 403);
    assert.equal(await write({ "sec-fetch-site": "same-site" }), 403);
    assert.equal(await write({ origin: bench.server.url }), 200);
  });

  await t.step("says what is wrong with a query", async () => {
    for (
      const [path, status, error] of [
        ["/api/tags?limit=-1", 400, /limit must be a whole number/],
        ["/api/tags?offset=1.5", 400, /offset must be a whole number/],
        ["/api/tags?quality=fine", 400, /one of good, stale, bad/],
        [`/api/tags?q=${"x".repeat(600)}`, 400, /longer than 512/],
        ["/api/tags?device=other", 404, /no device "other"/],
        ["/api/tags/%E0%A4%A", 404, /no tag/],
        ["/api/devices/other", 404, /no device "other"/],
        ["/api/history", 400, /tag is required/],
        ["/api/history?tag=plc.other", 404, /no tag "plc.other"/],
        ["/api/history?tag=plc.level&from=yesterday", 400, /from must be an ISO 8601 time/],
        ["/api/history?tag=plc.level&to=2026-02-30", 400, /to must be an ISO 8601 time/],
        ["/api/history?tag=plc.level&from=2026-02-02&to=2026-02-01", 400, /not be later/],
        ["/api/history?tag=plc.level&points=0", 400, /from 2 to 20000/],
        ["/api/history?tag=plc.level&format=xml", 400, /one of json, csv/],
        ["/api/stream?device=other", 404, /no device/],
        [`/api/stream?tags=${"a.b,".repeat(501)}`, 400, /at most 500/],
        ["/api/lines/traffic?line=other", 404, /no line "other"/],
        ["/api/journal?before=x", 400, /id of an entry/],
      ]
    ) {
      const answer = await bench.ask(path);
      assert.equal(answer.status, status, path);
      assert.match(answer.body.error, error);
    }
  });

  await t.step("says what is wrong with a body, and writes nothing", async () => {
    using _ = bench.replace("write", () => assert.fail("written"));
    const large = JSON.stringify({ value: "x".repeat(70_000) });
    for (
      const [body, status, error] of [
        ["{value: 1", 400, /not JSON/],
        [Uint8Array.of(0x22, 0xff, 0x22), 400, /UTF-8/],
        ["[".repeat(60_000), 400, /not JSON/],
        ["[1]", 400, /must be a JSON object/],
        ["", 400, /needs "value"/],
        [large, 413, /limit of 65536 bytes/],
        [new Blob([large]).stream(), 413, /limit of 65536 bytes/],
      ]
    ) {
      const answer = await bench.ask("PUT /api/tags/plc.setpoint", { body, headers: { connection: "close" } });
      assert.equal(answer.status, status);
      assert.match(answer.body.error, error);
    }
  });

  await t.step("keeps the cause of its own failure for the log", async () => {
    using _ = bench.replace("lineViews", () => assert.fail("a detail"));
    const { status, body } = await bench.ask("/api/lines");
    assert.deepEqual([status, body], [500, { error: "the gateway could not answer; its log says why" }]);
  });

  await t.step("does not start on a port in use, or with a short token", async () => {
    const listen = { host: "127.0.0.1", port: Number(new URL(bench.server.url).port) };
    const options = { gateway: bench.gateway, listen, assets: {} };
    await assert.rejects(startServer(options), /already in use/);
    await assert.rejects(startServer({ ...options, adminToken: "short" }), /16 characters or more/);
  });

  await t.step("ends its open streams cleanly when it stops", async () => {
    const events = eventsOf(await bench.fetch("/api/stream?tags="));
    await events.next();
    await bench.restartServer();
    for await (const { tags } of events) assert.deepEqual(tags, []);
  });
});
