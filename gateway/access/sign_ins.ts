import { DAY_MS } from "../../data/history/layout.ts";
import { messageOf } from "../../messages/error.ts";
import { briefly } from "../core/sick_store.ts";
import type { AccessOptions } from "./api.ts";
import { say } from "./messages.ts";
import { digest, newSecret } from "./secrets.ts";
import { sealOf, type User, type Users } from "./users.ts";

/** `password` is the user's seal, so any change of the user ends every older sign-in. */
type SignIn = { user: string; password: string; usedMs: number };

export const SIGN_IN_PREFIX = "sign-in/";
export const IDLE_LIMIT_MS = 30 * DAY_MS;
export const MAX_SIGN_INS_PER_USER = 100;

/** Who is signed in. Only a digest of each cookie is kept, in the journal's latest values. */
export class SignIns {
  readonly #options: AccessOptions;
  readonly #users: Users;
  #byKey = new Map<string, SignIn>();

  constructor(options: AccessOptions, users: Users) {
    this.#options = options;
    this.#users = users;
  }

  async load(): Promise<void> {
    this.#byKey = new Map(Object.entries(await this.#options.journal.latest(SIGN_IN_PREFIX) as Record<string, SignIn>));
  }

  /** Signs a user in, and gives the cookie's value. */
  async add(user: User): Promise<string> {
    const secret = newSecret();
    const signIn = { user: user.name, password: sealOf(user), usedMs: this.#options.clock.utc() };
    const all = [...this.#byKey].sort(([, a], [, b]) => b.usedMs - a.usedMs);
    const ended = all.filter(([, other]) => !this.#owner(other));
    const surplus = all.filter(([, other]) => this.#owner(other) === user).slice(MAX_SIGN_INS_PER_USER - 1);
    const deletions = Object.fromEntries([...ended, ...surplus].map(([key]) => [key, undefined]));
    await this.#put({ ...deletions, [SIGN_IN_PREFIX + digest(secret)]: signIn });
    return secret;
  }

  /** The user of a cookie, whose sign-in this use renews. */
  use(secret: string): User | undefined {
    const key = SIGN_IN_PREFIX + digest(secret);
    const signIn = this.#byKey.get(key);
    const user = signIn && this.#owner(signIn);
    const usedMs = this.#options.clock.utc();
    if (user && Math.abs(usedMs - signIn.usedMs) > DAY_MS) void this.#put({ [key]: { ...signIn, usedMs } });
    return user;
  }

  async remove(secret: string): Promise<void> {
    const key = SIGN_IN_PREFIX + digest(secret);
    if (this.#byKey.has(key)) await this.#put({ [key]: undefined });
  }

  #owner(signIn: SignIn): User | undefined {
    const user = this.#users.find(signIn.user);
    const fresh = user?.display || this.#options.clock.utc() - signIn.usedMs < IDLE_LIMIT_MS;
    return user && !user.disabled && fresh && sealOf(user) === signIn.password ? user : undefined;
  }

  async #put(changes: Record<string, SignIn | undefined>): Promise<void> {
    const take = (): void => {
      for (const [key, signIn] of Object.entries(changes)) {
        if (signIn) this.#byKey.set(key, signIn);
        else this.#byKey.delete(key);
      }
    };
    const held = this.#byKey;
    take();
    // A full or hung disk must not lock the operators out: the change then holds until the next start.
    const storing = this.#options.journal.putLatest(changes)
      .catch((error) => this.#options.log.warn(say.signInsNotStored({ cause: messageOf(error) })))
      // A load that began before it has not seen it.
      .then(() => this.#byKey !== held && take());
    await briefly(storing, this.#options);
  }
}
