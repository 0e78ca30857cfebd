import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { UserView } from "../../../gateway/access/api.ts";
import { accountTexts } from "../account/texts.ts";
import { call } from "../core/api.ts";
import { useAnswer } from "../core/use_answer.ts";
import { FormDialog } from "../parts/form_dialog.tsx";
import { Failure } from "../parts/layout.tsx";
import { Mark } from "../parts/marks.tsx";
import { Table } from "../parts/table.tsx";
import { userTexts } from "./texts.ts";
import { TokenList } from "./token_list.tsx";
import { UserDialog, userUrl } from "./user_dialog.tsx";

export function UsersPage(): VNode {
  const [t, account] = [userTexts(), accountTexts()];
  const { data, error } = useAnswer<UserView[]>("/api/users", { everyMs: 1000 });
  const [editing, setEditing] = useState<{ user?: UserView }>();
  const [removing, setRemoving] = useState<UserView>();
  return (
    <>
      <div class="row">
        <h1 class="grow">{t.title}</h1>
        <button type="button" class="primary" onClick={() => setEditing({})}>{t.add}</button>
      </div>
      <Failure error={error} />
      <Table heads={[account.name, t.role, t.state, ""]} none={data && t.none}>
        {data?.map((user) => (
          <tr key={user.name}>
            <td>{user.name}</td>
            <td>{account.role[user.role]}{user.display && <span class="muted">{` · ${t.display}`}</span>}</td>
            <td>{user.disabled ? <Mark level="warning">{t.disabled}</Mark> : t.enabled}</td>
            <td class="row-actions">
              <button type="button" onClick={() => setEditing({ user })}>{t.change}</button>
              <button type="button" onClick={() => setRemoving(user)}>{t.remove}</button>
            </td>
          </tr>
        ))}
      </Table>
      <TokenList />
      {editing && <UserDialog user={editing.user} onClose={() => setEditing(undefined)} />}
      {removing && (
        <FormDialog
          wary
          title={t.removeTitle(removing.name)}
          verb={t.remove}
          submit={() => call(userUrl(removing), { method: "DELETE" })}
          onClose={() => setRemoving(undefined)}
        >
          <p>{t.removeHint}</p>
        </FormDialog>
      )}
    </>
  );
}
