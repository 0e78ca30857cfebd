import assert from "node:assert/strict";
import { waitFor } from "../../../tests/support/wait.ts";
import { PASSWORD, startBench } from "../test_bench.ts";

/** A cookie is named by the port, which a restart of the bench changes. */
async function restart(bench, as) {
  await bench.restartServer();
  as.cookie = as.cookie.replace(/\d+/, new URL(bench.server.url).port);
}

const statusOf = async (bench, request, options) => (await bench.ask(request, options)).status;

Deno.test("any change of a user ends their sign-ins and streams, for good", async () => {
  await using bench = await startBench({ roles: ["operator"] });
  const as = await bench.signIn("operator");
  const stream = await bench.fetch("/api/stream?tags=plc.level", { as });
  assert.equal((await bench.ask("PUT /api/users/operator", { body: { disabled: true } })).body.disabled, true);
  await stream.text();
  const signIn = { as: {}, body: { name: "operator", password: PASSWORD } };
  assert.equal(await statusOf(bench, "POST /api/session", signIn), 401);
  await bench.ask("PUT /api/users/operator", { body: { disabled: false, role: "viewer" } });
  assert.equal(await statusOf(bench, "/api/tags", { as }), 401);
  assert.equal((await bench.ask("POST /api/session", signIn)).body.user.role, "viewer");
});

Deno.test("the last admin stays, even when two remove each other at once", async () => {
  await using bench = await startBench({ roles: ["admin"] });
  for (const body of [{ role: "engineer" }, { disabled: true }]) {
    assert.equal(await statusOf(bench, "PUT /api/users/admin", { body }), 409);
  }
  await bench.ask("POST /api/users", { body: { name: "김철수", role: "admin", password: PASSWORD } });
  const statuses = await Promise.all(["admin", "김철수"].map((name) => statusOf(bench, `DELETE /api/users/${name}`)));
  assert.deepEqual(statuses.sort(), [200, 409]);
});

Deno.test("a deleted name can be used again, and the old sign-in stays dead", async () => {
  await using bench = await startBench({ roles: ["viewer"] });
  const as = await bench.signIn("viewer");
  await bench.ask("DELETE /api/users/viewer");
  await bench.ask("POST /api/users", { body: { name: "Viewer", role: "operator", password: PASSWORD } });
  await restart(bench, as);
  const users = [{ name: "Viewer", role: "operator", disabled: false, display: false }];
  assert.deepEqual((await bench.ask("/api/users")).body, users);
  assert.equal(await statusOf(bench, "/api/tags", { as }), 401);
});

Deno.test("a user that is wrong in any way is refused", async () => {
  await using bench = await startBench({ roles: ["viewer"] });
  const good = { name: "lee", role: "engineer", password: PASSWORD };
  const wrong = [{ name: "admin token" }, { role: "root" }, { password: "short" }, { disable: true }, {
    display: true,
  }];
  for (const mistake of wrong) {
    assert.equal(await statusOf(bench, "POST /api/users", { body: { ...good, ...mistake } }), 400);
  }
  assert.equal(await statusOf(bench, "POST /api/users", { body: { ...good, name: "VIEWER" } }), 409);
  assert.equal((await bench.ask("/api/users")).body.length, 1);
});

Deno.test("a display outlasts years unused, has its cookie renewed, and cannot change its password", async () => {
  await using bench = await startBench();
  await bench.ask("POST /api/users", { body: { name: "wall", role: "viewer", password: PASSWORD, display: true } });
  const as = await bench.signIn("wall");
  const signIns = await bench.gateway.journal.latest("sign-in/");
  for (const signIn of Object.values(signIns)) signIn.usedMs = 0;
  await bench.gateway.journal.putLatest(signIns);
  await restart(bench, as);
  const { status, headers } = await bench.ask("/api/site", { as });
  assert.equal(status, 200);
  assert.ok(headers.get("set-cookie").startsWith(`${as.cookie}; Max-Age=34560000`));
  const body = { current: PASSWORD, password: "a passer-by's" };
  assert.equal(await statusOf(bench, "PUT /api/session/password", { as, body }), 409);
});

Deno.test("a token has its role, is shown once, outlasts a restart, and ends with its streams when revoked", async () => {
  await using bench = await startBench();
  const { token, ...listed } = (await bench.ask("POST /api/tokens", { body: { name: "mes", role: "operator" } })).body;
  await bench.restartServer();
  const as = { authorization: `Bearer ${token}` };
  assert.deepEqual((await bench.ask("/api/tokens")).body, [listed]);
  assert.ok(!JSON.stringify(await bench.gateway.journal.entries({ limit: 100 })).includes(token));
  assert.equal(await statusOf(bench, "PUT /api/tags/plc.setpoint", { as, body: { value: 1 } }), 200);
  assert.equal((await bench.ask("/api/audit?kind=write")).body[0].user, "token mes");
  const stream = await bench.fetch("/api/stream?tags=plc.level", { as });
  await bench.ask(`DELETE /api/tokens/${listed.id}`);
  await stream.text();
  await bench.restartServer();
  assert.equal(await statusOf(bench, "/api/tags", { as }), 401);
});

Deno.test("the audit tells who did what, by user, kind and time and as CSV, and holds no secret", async () => {
  await using bench = await startBench({ roles: ["admin"] });
  const as = await bench.signIn("admin");
  await bench.ask("POST /api/users", { as, body: { name: "lee", role: "viewer", password: PASSWORD } });
  await bench.ask("PUT /api/read-only", { as, body: { on: true } });
  await bench.ask("POST /api/session", { as: {}, body: { name: "lee", password: "wrong" } });
  const actions = async (query) => (await bench.ask(`/api/audit?${query}`)).body.map(({ data }) => data.action);
  await waitFor(async () => (await actions("user=lee")).includes("sign_in_refused"));
  assert.deepEqual(await actions("user=admin"), ["read_only", "user_added", "signed_in"]);
  assert.deepEqual(await actions("user=admin&kind=account"), ["user_added"]);
  assert.deepEqual([await actions("to=2001-01-01"), await actions("q=scrypt")], [[], []]);
  const { body: csv } = await bench.ask("/api/audit?format=csv");
  assert.match(csv, /Z,admin,account,lee,.*user_added/);
  assert.doesNotMatch(csv, /scrypt/);
  for (const path of ["audit?kind=user", "audit?kind=token", "journal?kind=account"]) {
    assert.equal(await statusOf(bench, `/api/${path}`), 400);
  }
});
