import { TOKEN_KIND, USER_KIND } from "../../data/journal/protected_kinds.ts";
import type { Merged } from "../../data/replica.ts";
import type { Cancel } from "../../drivers/driver.ts";
import { messageOf } from "../../messages/error.ts";
import { touches } from "../core/journal.ts";
import { untilAnswered } from "../core/sick_store.ts";
import {
  type AccessApi,
  AccessError,
  type AccessOptions,
  type Caller,
  type Credentials,
  MIN_TOKEN_CHARS,
} from "./api.ts";
import { SIGN_IN_KIND } from "./audit.ts";
import { say } from "./messages.ts";
import { checkPassword, digest, newSecret, sameSecret } from "./secrets.ts";
import { SIGN_IN_PREFIX, SignIns } from "./sign_ins.ts";
import { Tokens } from "./tokens.ts";
import { Tries } from "./tries.ts";
import { checkNewPassword, sealOf, type User, Users } from "./users.ts";

/** No user can have this name. */
const TOKEN_NAME = "admin token";

/** Who may use the gateway: its users and their sign-ins, the tokens, and the set-up code. */
export class Access implements AccessApi {
  readonly users: Users;
  readonly signIns: SignIns;
  readonly tokens: Tokens;
  readonly #options: AccessOptions;
  readonly #tries: Tries;
  readonly #adminToken: string | undefined;
  readonly #setupCode = newSecret();
  readonly #guests = new Map<string, string>();
  readonly #listeners = new Set<() => void>();
  #settingUp = false;

  private constructor(options: AccessOptions, adminToken: string | undefined) {
    this.users = new Users(options.journal, () => this.#notify());
    this.signIns = new SignIns(options, this.users);
    this.tokens = new Tokens(options.journal, () => this.#notify());
    this.#options = options;
    this.#tries = new Tries(options.clock);
    this.#adminToken = adminToken;
  }

  /** `adminToken` is a token with the role of an admin, which is never stored. */
  static async open(options: AccessOptions, { adminToken }: { adminToken?: string } = {}): Promise<Access> {
    if (adminToken && adminToken.length < MIN_TOKEN_CHARS) {
      throw new AccessError("invalid", say.shortAdminToken({ min: MIN_TOKEN_CHARS }));
    }
    const access = new Access(options, adminToken);
    await access.#load();
    return access;
  }

  /** Follows what the other node of a pair has stored. */
  async merged(merged: Merged): Promise<void> {
    if (![USER_KIND, TOKEN_KIND, SIGN_IN_PREFIX].some((name) => touches(merged, name))) return;
    // The page does not come again, so a revocation must not be lost to a stall.
    await untilAnswered(() => this.#load(), { clock: this.#options.clock, wanted: () => true });
  }

  subscribe(listener: () => void): Cancel {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  async byPassword(credentials: Credentials): Promise<Caller | undefined> {
    const user = await this.authenticate(credentials);
    if (!user) return undefined;
    const holds = (): boolean => {
      const now = this.users.find(user.name);
      return now !== undefined && !now.disabled && sealOf(now) === sealOf(user);
    };
    // The user may have been changed while the password was being checked.
    return holds() ? callerOf(user, holds) : undefined;
  }

  byToken(token: string): Caller | undefined {
    if (this.#adminToken && sameSecret(token, this.#adminToken)) return admin(TOKEN_NAME);
    const known = this.tokens.find(token);
    const holds = (): boolean => this.tokens.find(token) !== undefined;
    return known && { name: `token ${known.name}`, role: known.role, hasPassword: false, holds };
  }

  /** By the secret of a sign-in, or of a guest. */
  bySignIn(secret: string): Caller | undefined {
    const user = this.signIns.use(secret);
    return user ? callerOf(user, () => this.signIns.use(secret)?.role === user.role) : this.#guest(secret);
  }

  /** As {@link byPassword}, for a server that goes on to make a sign-in. The audit has the try. */
  async authenticate({ name, password, address }: Credentials): Promise<User | undefined> {
    const user = this.users.find(name);
    const right = await this.#tries.attempt(address, () => checkPassword(password, user?.passwordHash));
    // A name that is no user's may be a password, typed in the wrong place.
    if (!user) return undefined;
    const admitted = right && !user.disabled;
    this.#audit(admitted ? "signed_in" : "sign_in_refused", { name: user.name, address });
    return admitted ? user : undefined;
  }

  /** Ends a sign-in at its owner's wish. */
  async signOut(secret: string, owner: { name: string; address: string }): Promise<void> {
    this.#audit("signed_out", owner);
    await this.signIns.remove(secret);
  }

  /** The user whose password a caller may change. */
  passwordOwner({ name, hasPassword }: Caller): User {
    const user = hasPassword ? this.users.find(name) : undefined;
    if (!user) throw new AccessError("conflict", say.noPassword({ name }));
    return user;
  }

  /** A user's own change, which needs the `current` password. */
  async changePassword(
    user: User,
    { current, password, address }: { current: string; password: string; address: string },
  ): Promise<User> {
    checkNewPassword(password);
    if (!await this.#tries.attempt(address, () => checkPassword(current, user.passwordHash))) {
      throw new AccessError("wrong_secret", say.wrongPassword);
    }
    return this.users.change(user.name, { password, by: user.name });
  }

  /** Nothing once a user exists. */
  get setupCode(): string | undefined {
    return this.users.size === 0 ? this.#setupCode : undefined;
  }

  /** Makes the first user, an admin. */
  async setUp({ code, name, password, address }: Credentials & { code: string }): Promise<User> {
    if (!await this.#tries.attempt(address, () => sameSecret(code, this.#unusedSetupCode()))) {
      throw new AccessError("wrong_secret", say.wrongSetupCode);
    }
    // Another request with the right code may have come first.
    this.#unusedSetupCode();
    this.#settingUp = true;
    try {
      return await this.users.add({ name, role: "admin", password, by: name });
    } finally {
      this.#settingUp = false;
    }
  }

  /** Gives the secret of a sign-in that is an admin of this name until the process ends. */
  addGuest(name: string, secret: string = newSecret()): string {
    this.#guests.set(digest(secret), name);
    return secret;
  }

  /** Whether a secret is a guest's. A wrong one counts as a wrong try. */
  isGuest(secret: string, address: string): Promise<boolean> {
    return this.#tries.attempt(address, () => this.#guest(secret) !== undefined);
  }

  #guest(secret: string): Caller | undefined {
    const name = this.#guests.get(digest(secret));
    return name === undefined ? undefined : admin(name);
  }

  #unusedSetupCode(): string {
    if (this.#settingUp || !this.setupCode) throw new AccessError("conflict", say.setupDone);
    return this.setupCode;
  }

  async #load(): Promise<void> {
    await Promise.all([this.users.load(), this.signIns.load(), this.tokens.load()]);
    this.#notify();
  }

  #notify(): void {
    for (const listener of this.#listeners) {
      try {
        listener();
      } catch (error) {
        this.#options.log.warn(say.notFollowed({ cause: messageOf(error) }));
      }
    }
  }

  /** Not waited for: a full disk must not lock the operators out. */
  #audit(action: string, { name, address }: { name: string; address: string }): void {
    const { journal, log } = this.#options;
    journal.append([{ kind: SIGN_IN_KIND, key: address, user: name, data: { action } }])
      .catch((error) => log.warn(say.notAudited({ name, action, cause: messageOf(error) })));
  }
}

function callerOf({ name, role, display }: User, holds: Caller["holds"]): Caller {
  return { name, role, hasPassword: !display, display, holds };
}

function admin(name: string): Caller {
  return { name, role: "admin", hasPassword: false, holds: () => true };
}
