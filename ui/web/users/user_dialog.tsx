import type { VNode } from "preact";
import type { UserView } from "../../../gateway/access/api.ts";
import { Field, NewPasswordFields } from "../account/session_form.tsx";
import { accountTexts } from "../account/texts.ts";
import { call } from "../core/api.ts";
import { FormDialog } from "../parts/form_dialog.tsx";
import { RoleField } from "./role_field.tsx";
import { userTexts } from "./texts.ts";

export function userUrl({ name }: UserView): string {
  return `/api/users/${encodeURIComponent(name)}`;
}

/** Changes a user or, with none, adds one. */
export function UserDialog({ user, onClose }: { user?: UserView; onClose(): void }): VNode {
  const [t, account] = [userTexts(), accountTexts()];
  const submit = ({ name, role, password, repeat, display, disabled }: Record<string, string>) => {
    if (password !== repeat) return Promise.resolve({ error: account.differ });
    const body = { name, role, password: password || undefined, display: !!display, disabled: user && !!disabled };
    return call(user ? userUrl(user) : "/api/users", { method: user ? "PUT" : "POST", body });
  };
  return (
    <FormDialog title={user ? t.changeTitle(user.name) : t.add} verb={t.save} submit={submit} onClose={onClose}>
      {!user && <Field label={account.name} name="name" kind="off" />}
      <RoleField first={user?.role} />
      {user
        ? (
          <>
            <Field label={t.keepPassword} name="password" kind="new-password" optional />
            <Field label={account.repeat} name="repeat" kind="new-password" optional />
          </>
        )
        : <NewPasswordFields />}
      <label class="tick">
        <input type="checkbox" name="display" defaultChecked={user?.display} />
        {t.displayHint}
      </label>
      {user && (
        <>
          <label class="tick">
            <input type="checkbox" name="disabled" defaultChecked={user.disabled} />
            {t.disabledHint}
          </label>
          <p class="muted small">{t.signsOut}</p>
        </>
      )}
    </FormDialog>
  );
}
