import { messageOf } from "../../../gateway/base/log.ts";
import type { Access, Caller } from "../access/access.ts";
import { SIGN_IN_KIND } from "../../../gateway/access/audit.ts";
import { readCookie, writeCookie } from "../access/cookie.ts";
import { identify } from "../access/guard.ts";
import { checkPassword, sameSecret } from "../../../gateway/access/secrets.ts";
import { checkNewPassword, type User } from "../../../gateway/access/users.ts";
import { readJson, textField } from "../body.ts";
import { type Call, fail, type Route, type Services } from "../route.ts";
import type { SessionView } from "../shapes.ts";

/** Each takes 16 MiB and a core. */
const MAX_HASHING = 4;

export const sessionRoutes: Route[] = [
  { method: "GET", path: "/api/session", role: "public", handle: session },
  { method: "POST", path: "/api/session", role: "public", handle: signIn },
  { method: "DELETE", path: "/api/session", role: "viewer", handle: signOut },
  { method: "PUT", path: "/api/session/password", role: "viewer", handle: changePassword },
  { method: "POST", path: "/api/setup", role: "public", handle: setUp },
  { method: "GET", path: "/sign-in", role: "public", handle: followLink },
];

function session(c: Call, { access }: Services): Response {
  return c.json(view(identify(c, access), access));
}

async function signIn(c: Call, { access, gateway }: Services): Promise<Response> {
  const body = await readJson(c);
  const user = access.users.find(textField(body, "name"));
  const password = textField(body, "password");
  const right = await attempt(c, { access, check: () => checkPassword(password, user?.passwordHash) });
  const admitted = right && user && !user.disabled;
  // A name that is no user's may be a password, typed in the wrong place.
  if (user) audit(c, { gateway, name: user.name, action: admitted ? "signed_in" : "sign_in_refused" });
  if (admitted) return start(c, { access, user });
  gateway.log.warn(`web: a sign-in from ${c.env.address} was refused`);
  return fail(401, "the name or the password is wrong");
}

async function signOut(c: Call, { access, gateway }: Services): Promise<Response> {
  if (readCookie(c)) audit(c, { gateway, name: c.get("caller").name, action: "signed_out" });
  await access.signIns.remove(readCookie(c) ?? "");
  writeCookie(c, undefined);
  return c.json(view(undefined, access));
}

async function changePassword(c: Call, { access }: Services): Promise<Response> {
  const caller = c.get("caller");
  const user = caller.hasPassword ? access.users.find(caller.name) : undefined;
  if (!user) fail(409, `${caller.name} has no password to change`);
  const body = await readJson(c);
  const current = textField(body, "current");
  const password = textField(body, "password");
  checkNewPassword(password);
  if (!await attempt(c, { access, check: () => checkPassword(current, user.passwordHash) })) {
    fail(403, "the current password is wrong");
  }
  return start(c, { access, user: await access.users.change(user.name, { password, by: user.name }) });
}

async function setUp(c: Call, { access }: Services): Promise<Response> {
  const body = await readJson(c);
  const code = textField(body, "code").trim();
  const name = textField(body, "name").trim();
  const password = textField(body, "password");
  const expected = (): string => (!access.settingUp && access.setupCode) || fail(409, "set-up is done: sign in");
  if (!await attempt(c, { access, check: () => sameSecret(code, expected()) })) {
    fail(403, "the set-up code is wrong (open the link that the gateway printed at its latest start)");
  }
  // Another request with the right code may have come first.
  expected();
  access.settingUp = true;
  try {
    return await start(c, { access, user: await access.users.add({ name, role: "admin", password, by: name }) });
  } finally {
    access.settingUp = false;
  }
}

async function followLink(c: Call, { access }: Services): Promise<Response> {
  const code = c.req.query("code") ?? "";
  if (await attempt(c, { access, check: () => access.guest(code) !== undefined })) writeCookie(c, code);
  return c.redirect("/");
}

/** Checks a secret within the rate limit. The try is taken first, so that many at once cannot slip past it. */
async function attempt(
  c: Call,
  { access, check }: { access: Access; check: () => boolean | Promise<boolean> },
): Promise<boolean> {
  const waitS = access.hashing >= MAX_HASHING ? 1 : Math.ceil(access.tries.take(c.env.address) / 1000);
  if (waitS > 0) {
    c.header("retry-after", String(waitS));
    fail(429, `too many tries: wait ${waitS} s`);
  }
  access.hashing++;
  try {
    const right = await check();
    if (right) access.tries.refund(c.env.address);
    return right;
  } finally {
    access.hashing--;
  }
}

async function start(c: Call, { access, user }: { access: Access; user: User }): Promise<Response> {
  await access.signIns.remove(readCookie(c) ?? "");
  const secret = await access.signIns.add(user);
  writeCookie(c, secret);
  return c.json(view(access.byCookie(secret), access));
}

/** Not waited for: a full disk must not lock the operators out. */
function audit(c: Call, { gateway, name, action }: Pick<Services, "gateway"> & { name: string; action: string }): void {
  gateway.journal.append([{ kind: SIGN_IN_KIND, key: c.env.address, user: name, data: { action } }]).catch((error) =>
    gateway.log.warn(`not in the journal: ${name} ${action}: ${messageOf(error)}`)
  );
}

function view(caller: Caller | undefined, access: Access): SessionView {
  const user = caller ? { name: caller.name, role: caller.role, hasPassword: caller.hasPassword } : null;
  return { user, setup: access.setupCode !== undefined };
}
