/** The kinds of entry that decide who may come in and what may be written, and the one for their damage. */
import type { Json } from "../store.ts";

export const USER_KIND = "user";
export const TOKEN_KIND = "token";
export const READ_ONLY_KIND = "read_only";
export const MAINTENANCE_KIND = "maintenance";
/** State entries that tell of damage, each under a key of its own. */
export const DAMAGE_KIND = "damage";
/** The one key of the read-only switch. */
export const READ_ONLY_KEY = "site";

type Fits = (entry: { key: string; state: string | null; data: Json | undefined }) => boolean;
type Shape = Record<string, RegExp>;

const ROLE = /^"(viewer|operator|engineer|admin)"$/;
const TEXT = /^"[^\ufffd]*"$/;
const FLAG = /^(true|false|undefined)$/;
const USER: Shape = {
  name: TEXT,
  role: ROLE,
  passwordHash: /^"scrypt(\$\d+){3}(\$[\w-]+){2}"$/,
  stamp: /^("[\w-]+"|undefined)$/,
  disabled: FLAG,
  display: FLAG,
};
const TOKEN: Shape = { id: TEXT, name: TEXT, role: ROLE, by: TEXT, created: TEXT };
const OUT_OF_SCAN: Shape = { action: /^"out_of_scan"$/, reason: /^"/, until: /^"[\d-]{10}T[\d:.]{12}Z"$/ };

/** For each, whether an entry is shaped as the releases that kept no checksums wrote it. */
export const PROTECTED_KINDS: ReadonlyMap<string, Fits> = new Map<string, Fits>([
  [USER_KIND, ({ state, data }) => state === "final" ? data === null : state === "set" && has(data, USER)],
  [TOKEN_KIND, ({ state, data }) => state === "final" ? data === null : state === "set" && has(data, TOKEN)],
  [
    READ_ONLY_KIND,
    ({ key, state, data }) =>
      key === READ_ONLY_KEY && state === "set" && has(data, { action: /^"(read_only|writable)"$/ }),
  ],
  [
    MAINTENANCE_KIND,
    ({ key, state, data }) =>
      /^(device|line)\./.test(key) && state === "set" &&
      (has(data, OUT_OF_SCAN) || has(data, { action: /^"(in_scan|expired)"$/ })),
  ],
]);

/** No other field may be there: `disabled` with one letter changed would enable a user. */
function has(data: Json | undefined, shape: Shape): boolean {
  if (typeof data !== "object" || data === null || Array.isArray(data)) return false;
  return Object.keys({ ...shape, ...data })
    .every((name) => Object.hasOwn(shape, name) && shape[name]!.test(String(JSON.stringify(data[name]))));
}
