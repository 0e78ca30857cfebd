import { TOKEN_KIND } from "../../data/journal/protected_kinds.ts";
import type { Journal } from "../../data/store.ts";
import { AccessError, type Role, type TokenView } from "./api.ts";
import { accountFact } from "./audit.ts";
import { say } from "./messages.ts";
import { digest, newSecret } from "./secrets.ts";
import { checkName } from "./users.ts";

const MAX_TOKENS = 1000;

/** The API tokens, as the journal's state holds them: each under the digest of its secret, which is not kept. */
export class Tokens {
  readonly #journal: Journal;
  readonly #changed: () => void;
  #byDigest = new Map<string, TokenView>();

  /** `changed` is called after each change that is made here. */
  constructor(journal: Journal, changed: () => void = () => {}) {
    this.#journal = journal;
    this.#changed = changed;
  }

  async load(): Promise<void> {
    const live = (await this.#journal.state(TOKEN_KIND)).filter(({ state }) => state !== "final");
    this.#byDigest = new Map(live.map(({ key, data }) => [key, data as TokenView]));
  }

  list(): TokenView[] {
    return [...this.#byDigest.values()].sort((a, b) => a.name.localeCompare(b.name));
  }

  find(secret: string): TokenView | undefined {
    return this.#byDigest.get(digest(secret));
  }

  /** Gives the secret, this once. */
  async add(
    { name, role, by, created }: { name: string; role: Role; by: string; created: string },
  ): Promise<TokenView & { token: string }> {
    checkName(name);
    if (this.list().some((other) => other.name === name)) throw new AccessError("conflict", say.tokenExists({ name }));
    if (this.#byDigest.size >= MAX_TOKENS) {
      throw new AccessError("conflict", say.tooManyTokens({ max: MAX_TOKENS }));
    }
    const token = `twl_${newSecret()}`;
    const data = { id: crypto.randomUUID(), name, role, by, created };
    const audit = accountFact(name, { by, action: "token_made", role });
    await this.#journal.append([{ kind: TOKEN_KIND, key: digest(token), user: by, data, state: "set" }, audit]);
    this.#byDigest.set(digest(token), data);
    this.#changed();
    return { ...data, token };
  }

  async revoke(id: string, by: string): Promise<void> {
    const found = this.#byDigest.entries().find(([, token]) => token.id === id);
    if (!found) throw new AccessError("not_found", say.noToken({ id }));
    const [key, { name }] = found;
    const audit = accountFact(name, { by, action: "token_revoked" });
    await this.#journal.append([{ kind: TOKEN_KIND, key, user: by, data: null, state: "final" }, audit]);
    this.#byDigest.delete(key);
    this.#changed();
  }
}
