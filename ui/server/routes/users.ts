import { roleOf } from "../../../gateway/access/roles.ts";
import { type UserChange, userView } from "../../../gateway/access/users.ts";
import { readJson, textField } from "../body.ts";
import { type Call, fail, type Route, type Services } from "../route.ts";

export const userRoutes: Route[] = [
  { method: "GET", path: "/api/users", role: "admin", handle: (c, { access }) => c.json(access.users.list()) },
  { method: "POST", path: "/api/users", role: "admin", handle: addUser },
  { method: "PUT", path: "/api/users/:name", role: "admin", handle: changeUser },
  { method: "DELETE", path: "/api/users/:name", role: "admin", handle: deleteUser },
  { method: "GET", path: "/api/tokens", role: "admin", handle: (c, { access }) => c.json(access.tokens.list()) },
  { method: "POST", path: "/api/tokens", role: "admin", handle: addToken },
  { method: "DELETE", path: "/api/tokens/:id", role: "admin", handle: revokeToken },
];

async function addUser(c: Call, { access }: Services): Promise<Response> {
  const { name, ...body } = await readJson(c);
  const needed = {
    name: textField({ name }, "name").trim(),
    role: roleOf(body.role),
    password: textField(body, "password"),
  };
  return c.json(userView(await access.users.add({ ...changeOf(c, body), ...needed })), 201);
}

async function changeUser(c: Call, { access }: Services): Promise<Response> {
  return c.json(userView(await access.users.change(c.req.param("name")!, changeOf(c, await readJson(c)))));
}

async function deleteUser(c: Call, { access }: Services): Promise<Response> {
  await access.users.remove(c.req.param("name")!, c.get("caller").name);
  return c.json(access.users.list());
}

async function addToken(c: Call, { access, gateway }: Services): Promise<Response> {
  const body = await readJson(c);
  const made = { by: c.get("caller").name, created: new Date(gateway.clock.utc()).toISOString() };
  return c.json(
    await access.tokens.add({ name: textField(body, "name").trim(), role: roleOf(body.role), ...made }),
    201,
  );
}

async function revokeToken(c: Call, { access }: Services): Promise<Response> {
  await access.tokens.revoke(c.req.param("id")!, c.get("caller").name);
  return c.json(access.tokens.list());
}

/** A misspelt field is refused: `{"disable": true}` must not pass for done. */
function changeOf(c: Call, body: Record<string, unknown>): UserChange {
  const change: UserChange = { by: c.get("caller").name };
  for (const [key, value] of Object.entries(body)) {
    if (key === "role") change.role = roleOf(value);
    else if (key === "password") change.password = textField(body, key);
    else if (key !== "disabled" && key !== "display") {
      fail(400, `unknown field "${key}" (try role, password, disabled, display)`);
    } else change[key] = typeof value === "boolean" ? value : fail(400, `${key} must be true or false`);
  }
  return change;
}
