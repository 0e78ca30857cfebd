import type { Message } from "../../../messages/message.ts";
import { quoted } from "./fields.ts";
import type { Item } from "./item.ts";
import { say } from "./messages.ts";
import { SITE_LIMITS } from "./problems.ts";

const PART = /^[\p{L}\p{M}\p{N}_-]+$/u;

/** Why a name is not allowed, and what to try; or nothing. A `dotted` name may have several parts. */
export function nameProblem(name: string, { dotted = false } = {}): Message | undefined {
  if (name.length > SITE_LIMITS.nameChars) return say.nameTooLong({ limit: SITE_LIMITS.nameChars });
  if ((dotted ? name.split(".") : [name]).every((part) => PART.test(part))) return undefined;
  return say.illegalName({ example: legalName(name) });
}

/** The nearest name of one part. */
export function legalName(name: string): string {
  return name.replace(/[^\p{L}\p{M}\p{N}_-]+/gu, "_").replace(/^_|_$/g, "") || "name1";
}

/** Whether an item's key is a legal name. Reports it if not. */
export function checkName(item: Item, options?: { dotted?: boolean }): boolean {
  const problem = nameProblem(item.key, options);
  if (problem) item.failKey(say.badName({ name: quoted(item.key), cause: problem }));
  return !problem;
}
