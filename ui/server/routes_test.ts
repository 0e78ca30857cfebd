import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { ROUTES } from "./routes.ts";
import { startBench } from "./test_bench.ts";

const ROLES = ["viewer", "operator", "engineer", "admin"];

/** The manual's table is the promise, so the code is checked against it and not against itself. */
const PROMISED = [
  ...readFileSync(new URL("../../docs/api.md", import.meta.url), "utf8")
    .matchAll(/^\| `([A-Z]+ \/\S*)` +\| (public|viewer|operator|engineer|admin) +\|/gm),
].map(([, request, role]) => ({ request, role }));

/** A route that the manual lacks is still tried, against its own role. */
const SERVED = ROUTES.map(({ method, path, role }) => {
  const request = `${method} ${path.replace(/:(\w+)/g, (_, name) => name.toUpperCase())}`;
  return PROMISED.find((promise) => promise.request === request) ?? { request, role };
});

Deno.test("the manual lists every route, and no other", () => {
  assert.deepEqual(SERVED.map(({ request }) => request).sort(), PROMISED.map(({ request }) => request).sort());
});

Deno.test("every route admits its role and those above, and nobody else", async () => {
  await using bench = await startBench({ roles: ROLES });
  const callers = [
    { name: "nobody", rank: -1, as: {} },
    { name: "a wrong token", rank: -1, as: { authorization: "Bearer not-the-right-token" } },
    { name: "the admin token", rank: ROLES.indexOf("admin") },
  ];
  for (const [rank, name] of ROLES.entries()) callers.push({ name, rank, as: await bench.signIn(name) });
  for (const [rank, role] of ROLES.entries()) {
    const { token } = (await bench.ask("POST /api/tokens", { body: { name: role, role } })).body;
    callers.unshift({ name: `the token ${role}`, rank, as: { authorization: `Bearer ${token}` } });
  }
  const wrongCookie = { cookie: callers.at(-1).as.cookie.replace(/=.*/, "=unknown") };
  callers.push({ name: "a wrong cookie", rank: -1, as: wrongCookie });
  const signsOut = ({ request }) => Number(request === "DELETE /api/session");
  for (const { request, role } of SERVED.toSorted((a, b) => signsOut(a) - signsOut(b))) {
    for (const { name, rank, as } of callers) {
      const { status, body } = await bench.fetch(request, { as });
      await body?.cancel();
      const what = `${request} as ${name} gave ${status}`;
      if (rank >= ROLES.indexOf(role)) assert.ok(status !== 401 && status !== 403 && status < 500, what);
      else assert.equal(status, rank < 0 ? 401 : 403, what);
    }
  }
});

Deno.test("a path or a method that is not in the table is denied first, and then explained", async () => {
  await using bench = await startBench();
  for (const request of ["/api/nothing", "/deno.json", "DELETE /api/tags/plc.level", "HEAD /api/tags", "POST /"]) {
    assert.equal((await bench.ask(request, { as: {} })).status, 401, request);
  }
  assert.deepEqual((await bench.ask("/api/nothing")).body, { error: "there is nothing at /api/nothing" });
  const { status, headers } = await bench.ask("POST /api/tags/plc.level");
  assert.deepEqual([status, headers.get("allow")], [405, "GET, PUT"]);
});
