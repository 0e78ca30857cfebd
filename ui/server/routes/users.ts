import { z } from "zod";
import { ROLES } from "../../../gateway/access/api.ts";
import { userView } from "../../../gateway/access/users.ts";
import type { Message } from "../../../messages/message.ts";
import { json } from "../body.ts";
import { type Fault, refusing } from "../checking.ts";
import { type Call, type Route, route, type Services, type WithBody } from "../route.ts";
import { say } from "./messages.ts";
import { NEW_NAME, NEW_PASSWORD } from "./session.ts";

const ROLE = refusing(z.enum(ROLES), say.badRole({ roles: ROLES })).describe(
  "Each may do all that those before it may",
);
const SWITCH = refusing(z.boolean(), ({ name }) => say.notBoolean({ name })).optional();
const SETTINGS = {
  role: ROLE,
  password: NEW_PASSWORD,
  disabled: SWITCH.describe("The user cannot sign in"),
  display: SWITCH.describe("A wall display's account, whose sign-ins never expire; a viewer or an operator"),
};

/** A misspelt field is refused: `{"disable": true}` must not pass for done. */
const unknownField = ({ name }: Fault): Message => say.unknownField({ name, example: Object.keys(SETTINGS) });
const NEW_USER = refusing(z.strictObject({ name: NEW_NAME, ...SETTINGS }), unknownField);
const CHANGE = refusing(z.strictObject(SETTINGS).partial(), unknownField);
const NEW_TOKEN = z.object({ name: NEW_NAME, role: ROLE });

export const userRoutes: Route[] = [
  { method: "GET", path: "/api/users", role: "admin", handle: (c, { access }) => c.json(access.users.list()) },
  route({
    method: "POST",
    path: "/api/users",
    role: "admin",
    body: json(NEW_USER, { order: (given) => ["name", "role", "password", ...given] }),
    handle: addUser,
  }),
  route({
    method: "PUT",
    path: "/api/users/:name",
    role: "admin",
    body: json(CHANGE, { order: (given) => given }),
    handle: changeUser,
  }),
  { method: "DELETE", path: "/api/users/:name", role: "admin", handle: deleteUser },
  { method: "GET", path: "/api/tokens", role: "admin", handle: (c, { access }) => c.json(access.tokens.list()) },
  route({ method: "POST", path: "/api/tokens", role: "admin", body: json(NEW_TOKEN), handle: addToken }),
  { method: "DELETE", path: "/api/tokens/:id", role: "admin", handle: revokeToken },
];

async function addUser(c: Call, { access }: Services, { body }: WithBody<typeof NEW_USER>): Promise<Response> {
  return c.json(userView(await access.users.add({ ...body, by: c.get("caller").name })), 201);
}

async function changeUser(c: Call, { access }: Services, { body }: WithBody<typeof CHANGE>): Promise<Response> {
  return c.json(userView(await access.users.change(c.req.param("name")!, { ...body, by: c.get("caller").name })));
}

async function deleteUser(c: Call, { access }: Services): Promise<Response> {
  await access.users.remove(c.req.param("name")!, c.get("caller").name);
  return c.json(access.users.list());
}

async function addToken(
  c: Call,
  { access, gateway }: Services,
  { body }: WithBody<typeof NEW_TOKEN>,
): Promise<Response> {
  const made = { by: c.get("caller").name, created: new Date(gateway.clock.utc()).toISOString() };
  return c.json(await access.tokens.add({ ...body, ...made }), 201);
}

async function revokeToken(c: Call, { access }: Services): Promise<Response> {
  await access.tokens.revoke(c.req.param("id")!, c.get("caller").name);
  return c.json(access.tokens.list());
}
