import { z } from "zod";
import type { Access } from "../../../gateway/access/access.ts";
import { type Caller, MAX_PASSWORD_CHARS, MIN_PASSWORD_CHARS } from "../../../gateway/access/api.ts";
import type { User } from "../../../gateway/access/users.ts";
import { readCookie, writeCookie } from "../access/cookie.ts";
import { identify } from "../access/guard.ts";
import { json } from "../body.ts";
import { textField } from "../fields.ts";
import { text } from "../parameters.ts";
import { verbatim } from "../query.ts";
import { fail } from "../refusal.ts";
import { type Call, type Route, route, type Services, type WithBody, type WithQuery } from "../route.ts";
import type { SessionView } from "../shapes.ts";
import { say } from "./messages.ts";

/** A password that is being set. Its length is for `gateway/access` to judge. */
export const NEW_PASSWORD: z.ZodString = textField(`${MIN_PASSWORD_CHARS} to ${MAX_PASSWORD_CHARS} characters`)
  .meta({ minLength: MIN_PASSWORD_CHARS, maxLength: MAX_PASSWORD_CHARS });
/** The name of a user or a token that is being made. */
export const NEW_NAME: z.ZodString = textField("1 to 64 letters, digits and _ . @ -, starting with a letter or a digit")
  .trim();

const SIGN_IN = z.object({
  name: textField("The user's name, in any letter case"),
  password: textField("The user's password"),
});
const CHANGE = z.object({ current: textField("The password until now"), password: NEW_PASSWORD });
const SET_UP = z.object({
  code: textField("From the link that the gateway printed").trim(),
  name: NEW_NAME,
  password: NEW_PASSWORD,
});
const LINK = { code: verbatim(text("From the link that the demo printed")) };

export const sessionRoutes: Route[] = [
  { method: "GET", path: "/api/session", role: "public", handle: session },
  route({
    method: "POST",
    path: "/api/session",
    role: "public",
    despiteStall: true,
    body: json(SIGN_IN),
    handle: signIn,
  }),
  { method: "DELETE", path: "/api/session", role: "viewer", despiteStall: true, handle: signOut },
  route({
    method: "PUT",
    path: "/api/session/password",
    role: "viewer",
    find: (c, { access }) => access.passwordOwner(c.get("caller")),
    body: json(CHANGE),
    handle: changePassword,
  }),
  route({ method: "POST", path: "/api/setup", role: "public", body: json(SET_UP), handle: setUp }),
  route({ method: "GET", path: "/sign-in", role: "public", query: LINK, handle: followLink }),
];

function session(c: Call, { access }: Services): Response {
  return c.json(view(identify(c, access), access));
}

async function signIn(c: Call, { access, gateway }: Services, { body }: WithBody<typeof SIGN_IN>): Promise<Response> {
  const user = await access.authenticate({ ...body, address: c.env.address });
  if (user) return start(c, { access, user });
  gateway.log.warn(say.signInRefused({ address: c.env.address }));
  return fail(401, say.wrongSignIn);
}

async function signOut(c: Call, { access }: Services): Promise<Response> {
  const secret = readCookie(c);
  if (secret) await access.signOut(secret, { name: c.get("caller").name, address: c.env.address });
  writeCookie(c, undefined);
  return c.json(view(undefined, access));
}

async function changePassword(
  c: Call,
  { access }: Services,
  { body, found }: WithBody<typeof CHANGE> & { found: User },
): Promise<Response> {
  return start(c, { access, user: await access.changePassword(found, { ...body, address: c.env.address }) });
}

async function setUp(c: Call, { access }: Services, { body }: WithBody<typeof SET_UP>): Promise<Response> {
  return start(c, { access, user: await access.setUp({ ...body, address: c.env.address }) });
}

async function followLink(
  c: Call,
  { access }: Services,
  { query: { code = "" } }: WithQuery<typeof LINK>,
): Promise<Response> {
  if (await access.isGuest(code, c.env.address)) writeCookie(c, code);
  return c.redirect("/");
}

async function start(c: Call, { access, user }: { access: Access; user: User }): Promise<Response> {
  await access.signIns.remove(readCookie(c) ?? "");
  const secret = await access.signIns.add(user);
  writeCookie(c, secret);
  return c.json(view(access.bySignIn(secret), access));
}

function view(caller: Caller | undefined, access: Access): SessionView {
  const user = caller ? { name: caller.name, role: caller.role, hasPassword: caller.hasPassword } : null;
  return { user, setup: access.setupCode !== undefined };
}
