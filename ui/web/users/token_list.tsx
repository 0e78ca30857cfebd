import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { TokenView } from "../../../gateway/access/api.ts";
import { Field } from "../account/session_form.tsx";
import { accountTexts } from "../account/texts.ts";
import { call } from "../core/api.ts";
import { formatTime } from "../core/format.ts";
import { useAnswer } from "../core/use_answer.ts";
import { Dialog } from "../parts/dialog.tsx";
import { FormDialog } from "../parts/form_dialog.tsx";
import { Failure } from "../parts/layout.tsx";
import { Notice } from "../parts/marks.tsx";
import { Table } from "../parts/table.tsx";
import { partTexts } from "../parts/texts.ts";
import { RoleField } from "./role_field.tsx";
import { userTexts } from "./texts.ts";

type NewToken = TokenView & { token: string };

export function TokenList(): VNode {
  const t = userTexts();
  const { data, error } = useAnswer<TokenView[]>("/api/tokens", { everyMs: 1000 });
  const [making, setMaking] = useState(false);
  const [made, setMade] = useState<NewToken>();
  const [revoking, setRevoking] = useState<TokenView>();
  const make = async (body: Record<string, string>) => {
    const answer = await call<NewToken>("/api/tokens", { method: "POST", body });
    setMade(answer.data);
    return answer;
  };
  return (
    <>
      <div class="row">
        <h2 class="grow">{t.tokens}</h2>
        <button type="button" onClick={() => setMaking(true)}>{t.makeToken}</button>
      </div>
      <Failure error={error} />
      <Table heads={[t.name, t.role, t.made, t.madeBy, ""]} none={data && t.noTokens}>
        {data?.map((token) => (
          <tr key={token.id}>
            <td>{token.name}</td>
            <td>{accountTexts().role[token.role]}</td>
            <td>{formatTime(token.created)}</td>
            <td>{token.by}</td>
            <td class="row-actions">
              <button type="button" onClick={() => setRevoking(token)}>{t.revoke}</button>
            </td>
          </tr>
        ))}
      </Table>
      {making && (
        <FormDialog title={t.makeToken} verb={t.makeToken} submit={make} onClose={() => setMaking(false)}>
          <Field label={t.name} name="name" kind="off" />
          <RoleField />
        </FormDialog>
      )}
      {made && !making && <Secret made={made} onClose={() => setMade(undefined)} />}
      {revoking && (
        <FormDialog
          wary
          title={t.revokeTitle(revoking.name)}
          verb={t.revoke}
          submit={() => call(`/api/tokens/${revoking.id}`, { method: "DELETE" })}
          onClose={() => setRevoking(undefined)}
        >
          <p>{t.revokeHint}</p>
        </FormDialog>
      )}
    </>
  );
}

/** Selected, and with no Copy button: a page on plain HTTP may not use the clipboard. */
function Secret({ made, onClose }: { made: NewToken; onClose(): void }): VNode {
  const t = userTexts();
  const title = t.tokenTitle(made.name);
  return (
    <Dialog title={title} step="shown" onClose={onClose}>
      <input
        class="mono"
        aria-label={title}
        readOnly
        data-focus
        value={made.token}
        onFocus={(event) => event.currentTarget.select()}
      />
      <Notice level="warning">{t.shownOnce}</Notice>
      <div class="actions">
        <button type="button" onClick={onClose}>{partTexts().close}</button>
      </div>
    </Dialog>
  );
}
