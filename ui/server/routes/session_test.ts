import assert from "node:assert/strict";
import { cookieOf, eventsOf, PASSWORD, startBench } from "../test_bench.ts";

const statusAs = async (bench, as) => (await bench.ask("/api/site", { as })).status;

Deno.test("the set-up link makes one admin, whose sign-in outlives a restart", async () => {
  await using bench = await startBench();
  const code = bench.server.setupLink().split("code=")[1];
  const setUp = (fields) =>
    bench.ask("POST /api/setup", { as: {}, body: { code, name: "김반장", password: PASSWORD, ...fields } });
  assert.equal((await setUp({ code: "wrong" })).status, 403);
  assert.match((await setUp({ password: "short" })).body.error, /8 to 256 characters/);
  assert.match((await setUp({ name: "admin token" })).body.error, /a name is/);
  assert.match((await setUp({ name: 7 })).body.error, /needs "name", as a text/);

  const [made, late] = (await Promise.all([setUp(), setUp()])).sort((a, b) => a.status - b.status);
  assert.deepEqual(made.body, { user: { name: "김반장", role: "admin", hasPassword: true }, setup: false });
  assert.equal(late.status, 409);
  assert.match(made.headers.get("set-cookie"), /HttpOnly.*SameSite=Strict/);

  const [, secret] = cookieOf(made).cookie.split("=");
  const stored = JSON.stringify([await bench.gateway.journal.state("user"), await bench.gateway.journal.latest("")]);
  assert.match(stored, /scrypt\$16384\$8\$5\$/);
  assert.ok(!stored.includes(PASSWORD) && !stored.includes(secret));

  await bench.restartServer();
  assert.equal(bench.server.setupLink(), undefined);
  assert.equal(await statusAs(bench, { cookie: `twinline_${new URL(bench.server.url).port}=${secret}` }), 200);
});

Deno.test("a new password ends the other sign-ins and their streams, and signing out ends this one", async () => {
  await using bench = await startBench({ roles: ["viewer"] });
  const [here, there] = [await bench.signIn("viewer"), await bench.signIn(" Viewer")];
  const events = eventsOf(await bench.fetch("/api/stream?tags=", { as: there }));
  await events.next();
  const change = (current) =>
    bench.ask("PUT /api/session/password", { as: here, body: { current, password: "새로운 비밀번호" } });
  assert.equal((await change("wrong")).status, 403);
  const renewed = cookieOf(await change(PASSWORD));
  await Array.fromAsync(events);
  assert.deepEqual([await statusAs(bench, there), await statusAs(bench, renewed)], [401, 200]);
  await bench.ask("DELETE /api/session", { as: renewed });
  assert.equal(await statusAs(bench, renewed), 401);
  assert.equal(await statusAs(bench, await bench.signIn("viewer", "새로운 비밀번호".normalize("NFD"))), 200);
});

Deno.test("wrong passwords are limited, and do not tell which users exist", async () => {
  await using bench = await startBench({ roles: ["viewer"] });
  const signedIn = await bench.signIn("viewer");
  const signIn = (name, password) => bench.ask("POST /api/session", { as: {}, body: { name, password } });
  for (let i = 0; i < 10; i++) {
    const { status, body } = await signIn(i % 2 ? "viewer" : "stranger", "wrong");
    assert.deepEqual([status, body], [401, { error: "the name or the password is wrong" }]);
  }
  const { status, headers } = await signIn("viewer", PASSWORD);
  assert.equal(status, 429);
  assert.ok(Number(headers.get("retry-after")) > 0);
  assert.equal(await statusAs(bench, signedIn), 200);
});

Deno.test("only the demo's own link signs its guest in, with a Secure cookie behind TLS", async () => {
  await using bench = await startBench();
  assert.equal((await bench.ask("/sign-in?code=wrong", { as: {} })).headers.get("set-cookie"), null);
  const path = (await bench.server.signInLink("demo")).slice(bench.server.url.length);
  const answer = await bench.ask(path, { as: {}, headers: { "x-forwarded-proto": "https" } });
  assert.match(answer.headers.get("set-cookie"), /Secure/);
  assert.equal((await bench.ask("/api/session", { as: cookieOf(answer) })).body.user.name, "demo");
});
