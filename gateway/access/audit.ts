import type { Fact, Json } from "../../data/store.ts";
import type { JournalKinds } from "../core/journal.ts";

/** What was done to users and tokens. Their state has kinds of its own, which hold secrets and are never shown. */
const ACCOUNT_KIND = "account";
export const SIGN_IN_KIND = "sign_in";

export const ACCESS_KINDS: JournalKinds = {
  own: { [ACCOUNT_KIND]: { shown: "audit" }, [SIGN_IN_KIND]: { shown: "audit" } },
};

/** The entry that tells the audit of a change. */
export function accountFact(key: string, { by, ...data }: { by: string } & Record<string, Json | undefined>): Fact {
  return { kind: ACCOUNT_KIND, key, user: by, data };
}
