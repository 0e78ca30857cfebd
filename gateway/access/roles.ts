import { fail } from "../../ui/server/route.ts";
import type { Role } from "../../ui/server/shapes.ts";

/** Each may do all that those before it may. */
export const ROLES: readonly Role[] = ["viewer", "operator", "engineer", "admin"];

/** A role that this version does not know allows nothing. */
export function allows(role: Role, least: Role): boolean {
  return ROLES.includes(least) && ROLES.indexOf(role) >= ROLES.indexOf(least);
}

/** The role that a request names. */
export function roleOf(given: unknown): Role {
  return ROLES.find((role) => role === given) ?? fail(400, `the role must be one of ${ROLES.join(", ")}`);
}
