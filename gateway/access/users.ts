import { USER_KIND } from "../../data/journal/protected_kinds.ts";
import type { Fact, Journal } from "../../data/store.ts";
import { WorkQueue } from "../base/work_queue.ts";
import { AccessError, MAX_PASSWORD_CHARS, MIN_PASSWORD_CHARS, type Role, type UserView } from "./api.ts";
import { accountFact } from "./audit.ts";
import { say } from "./messages.ts";
import { allows } from "./roles.ts";
import { digest, hashPassword, newSecret } from "./secrets.ts";

export type User = {
  name: string;
  role: Role;
  passwordHash: string;
  /** New at each change, which so ends every older sign-in. */
  stamp?: string;
  disabled?: boolean;
  /** A wall display's: its sign-ins never expire. */
  display?: boolean;
};

/** `by` is who makes the change. */
type UserChange = Partial<Pick<User, "role" | "disabled" | "display">> & { password?: string; by: string };

const MAX_USERS = 1000;

/** Refuses a name that a user or a token cannot have. */
export function checkName(name: string): void {
  if (/^[\p{L}\p{N}][\p{L}\p{M}\p{N}_.@-]{0,63}$/u.test(name)) return;
  throw new AccessError("invalid", say.badName);
}

/** Refuses a new password that is too short or too long. */
export function checkNewPassword(password: string): void {
  const { length } = [...password];
  if (length >= MIN_PASSWORD_CHARS && length <= MAX_PASSWORD_CHARS) return;
  throw new AccessError("invalid", say.badPassword({ min: MIN_PASSWORD_CHARS, max: MAX_PASSWORD_CHARS }));
}

/** A user without the secrets. */
export function userView({ name, role, disabled = false, display = false }: User): UserView {
  return { name, role, disabled, display };
}

/** A digest of the password's hash and the stamp, so it differs after any change of the user. */
export function sealOf({ passwordHash, stamp = "" }: User): string {
  return digest(passwordHash + stamp);
}

/** The users, as the journal's state holds them. Names match in any letter case. A change resolves once it is on disk. */
export class Users {
  readonly #journal: Journal;
  readonly #changed: () => void;
  #byKey = new Map<string, User>();
  #deleted = new Set<string>();
  /** One change at a time, or two admins could remove each other. */
  readonly #queue = new WorkQueue();

  /** `changed` is called after each change that is made here. */
  constructor(journal: Journal, changed: () => void = () => {}) {
    this.#journal = journal;
    this.#changed = changed;
  }

  get size(): number {
    return this.#byKey.size;
  }

  async load(): Promise<void> {
    const { live = [], deleted = [] } = Object.groupBy(
      await this.#journal.state(USER_KIND),
      ({ state }) => state === "final" ? "deleted" : "live",
    );
    this.#byKey = new Map(live.map(({ key, data }) => [key, data as User]));
    this.#deleted = new Set(deleted.map(({ key }) => key));
  }

  list(): UserView[] {
    return [...this.#byKey.values()].map(userView).sort((a, b) => a.name.localeCompare(b.name));
  }

  find(name: string): User | undefined {
    return name.includes("#") ? undefined : this.#byKey.get(this.#keyOf(name));
  }

  add({ name, password, by, ...settings }: UserChange & { name: string; role: Role; password: string }): Promise<User> {
    return this.#queue.run(async () => {
      checkName(name);
      checkNewPassword(password);
      if (this.find(name)) throw new AccessError("conflict", say.userExists({ name }));
      if (this.size >= MAX_USERS) throw new AccessError("conflict", say.tooManyUsers({ max: MAX_USERS }));
      const user = { ...settings, name: name.normalize(), passwordHash: await hashPassword(password) };
      return this.#store(user, accountFact(user.name, { by, action: "user_added", ...settings }));
    });
  }

  change(name: string, { password, by, ...settings }: UserChange): Promise<User> {
    return this.#queue.run(async () => {
      const old = this.#need(name);
      const differing = Object.fromEntries(
        Object.entries(settings).filter(([key, value]) =>
          value !== undefined && value !== (old[key as keyof User] ?? false)
        ),
      );
      if (password === undefined && Object.keys(differing).length === 0) return old;
      const user = { ...old, ...differing };
      if (!isAdmin(user)) this.#keepAnAdmin(old);
      if (password !== undefined) {
        checkNewPassword(password);
        user.passwordHash = await hashPassword(password);
      }
      const action = password === undefined ? "user_changed" : "password_changed";
      return this.#store(user, accountFact(user.name, { by, action, ...differing }));
    });
  }

  remove(name: string, by: string): Promise<void> {
    return this.#queue.run(async () => {
      const [user, key] = [this.#need(name), this.#keyOf(name)];
      this.#keepAnAdmin(user);
      const audit = accountFact(user.name, { by, action: "user_deleted" });
      await this.#journal.append([{ kind: USER_KIND, key, user: by, data: null, state: "final" }, audit]);
      this.#byKey.delete(key);
      this.#deleted.add(key);
      this.#changed();
    });
  }

  #need(name: string): User {
    const user = this.find(name);
    if (!user) throw new AccessError("not_found", say.noUser({ name }));
    return user;
  }

  #keepAnAdmin(leaving: User): void {
    if (!isAdmin(leaving) || this.#byKey.values().some((user) => user !== leaving && isAdmin(user))) return;
    throw new AccessError("conflict", say.lastAdmin({ name: leaving.name }));
  }

  async #store(wanted: User, audit: Fact): Promise<User> {
    if (wanted.display && allows(wanted.role, "engineer")) throw new AccessError("invalid", say.displayRole);
    const [key, user] = [this.#keyOf(wanted.name), { ...wanted, stamp: newSecret() }];
    await this.#journal.append([{ kind: USER_KIND, key, user: audit.user, data: user, state: "set" }, audit]);
    this.#byKey.set(key, user);
    this.#changed();
    return user;
  }

  /** A deletion is final on both nodes of a pair, so a name that is used again has the key `kim#2`. */
  #keyOf(name: string): string {
    const first = name.trim().normalize().toLowerCase();
    let key = first;
    for (let life = 2; this.#deleted.has(key); life++) key = `${first}#${life}`;
    return key;
  }
}

function isAdmin({ role, disabled }: User): boolean {
  return role === "admin" && !disabled;
}
