import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Role } from "../../../gateway/access/api.ts";
import { accountTexts } from "../account/texts.ts";
import { ROLES } from "../core/api.ts";
import { userTexts } from "./texts.ts";

/** The form field `role`. */
export function RoleField({ first = "viewer" }: { first?: Role }): VNode {
  const t = userTexts();
  const [role, setRole] = useState<string>(first);
  return (
    <label class="field">
      {t.role}
      <select name="role" value={role} onChange={(event) => setRole(event.currentTarget.value)}>
        {ROLES.map((role) => <option key={role} value={role}>{accountTexts().role[role]}: {t.roleHint[role]}</option>)}
      </select>
    </label>
  );
}
