import type { Merged } from "../../../data/replica.ts";
import { digest, newSecret, sameSecret } from "../../../gateway/access/secrets.ts";
import { type Keeping, SIGN_IN_PREFIX, SignIns } from "../../../gateway/access/sign_ins.ts";
import { TOKEN_KIND, Tokens } from "../../../gateway/access/tokens.ts";
import { USER_KIND, Users } from "../../../gateway/access/users.ts";
import { touches } from "../../../gateway/core/journal.ts";
import type { Role } from "../shapes.ts";
import { Passes } from "./passes.ts";
import { RateLimit } from "./rate_limit.ts";

/** Who makes a request. */
export interface Caller {
  name: string;
  role: Role;
  /** Has a password of their own to change, unlike a token, a display or the demo's guest. */
  hasPassword: boolean;
  display?: boolean;
  /** False once the sign-in has ended or the token is revoked; for streams. */
  holds(): boolean;
}

export const MIN_TOKEN_CHARS = 16;
/** No user can have this name. */
const TOKEN_NAME = "admin token";

/** Who may use the gateway: its users and their sign-ins, the tokens, and the set-up code. */
export class Access {
  readonly users: Users;
  readonly signIns: SignIns;
  readonly tokens: Tokens;
  readonly passes: Passes = new Passes();
  /** Wrong passwords and codes, by the client's address. Never by user: a stranger could lock an operator out. */
  readonly tries: RateLimit;
  /** Requests that are working on a password now. */
  hashing = 0;
  /** The first user is being made. */
  settingUp = false;
  readonly #adminToken: string | undefined;
  readonly #setupCode = newSecret();
  readonly #guests = new Map<string, string>();

  private constructor(gateway: Keeping, adminToken: string | undefined) {
    this.users = new Users(gateway.journal);
    this.signIns = new SignIns(gateway, this.users);
    this.tokens = new Tokens(gateway.journal);
    this.tries = new RateLimit(gateway.clock, { burst: 10, everyMs: 30_000, maxKeys: 10_000 });
    this.#adminToken = adminToken;
  }

  static async open(gateway: Keeping, { adminToken }: { adminToken?: string } = {}): Promise<Access> {
    if (adminToken && adminToken.length < MIN_TOKEN_CHARS) {
      throw new Error(`TWINLINE_ADMIN_TOKEN must be ${MIN_TOKEN_CHARS} characters or more`);
    }
    const access = new Access(gateway, adminToken);
    await access.load();
    return access;
  }

  /** Reads users, sign-ins and tokens from the journal; again whenever something else has changed them there. */
  async load(): Promise<void> {
    await Promise.all([this.users.load(), this.signIns.load(), this.tokens.load()]);
  }

  /** Follows what the other node of a pair has stored. */
  async merged(merged: Merged): Promise<void> {
    if ([USER_KIND, TOKEN_KIND, SIGN_IN_PREFIX].some((name) => touches(merged, name))) await this.load();
  }

  /** Nothing once a user exists. */
  get setupCode(): string | undefined {
    return this.users.size === 0 ? this.#setupCode : undefined;
  }

  /** Gives a cookie value that is an admin of this name until the process ends. */
  addGuest(name: string, secret: string = newSecret()): string {
    this.#guests.set(digest(secret), name);
    return secret;
  }

  guest(secret: string): Caller | undefined {
    const name = this.#guests.get(digest(secret));
    return name === undefined ? undefined : admin(name);
  }

  byToken(token: string): Caller | undefined {
    if (this.#adminToken && sameSecret(token, this.#adminToken)) return admin(TOKEN_NAME);
    const known = this.tokens.find(token);
    const holds = (): boolean => this.tokens.find(token) !== undefined;
    return known && { name: `token ${known.name}`, role: known.role, hasPassword: false, holds };
  }

  byCookie(secret: string): Caller | undefined {
    const user = this.signIns.use(secret);
    if (!user) return this.guest(secret);
    const holds = (): boolean => this.signIns.use(secret)?.role === user.role;
    return { name: user.name, role: user.role, hasPassword: !user.display, display: user.display, holds };
  }
}

function admin(name: string): Caller {
  return { name, role: "admin", hasPassword: false, holds: () => true };
}
