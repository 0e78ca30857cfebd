import { type Role, ROLES } from "./api.ts";

/** A role that this version does not know allows nothing. */
export function allows(role: Role, least: Role): boolean {
  return ROLES.includes(least) && ROLES.indexOf(role) >= ROLES.indexOf(least);
}
