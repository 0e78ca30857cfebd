import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { SessionView } from "../../server/shapes.ts";
import { call, session } from "../core/api.ts";
import { link, replace } from "../core/router.ts";
import { site } from "../core/site.ts";
import { Notice } from "../parts/marks.tsx";
import { Field, NewPasswordFields, SessionForm } from "./session_form.tsx";
import { accountTexts } from "./texts.ts";

export function AccountPage(): VNode | null {
  const t = accountTexts();
  const [error, setError] = useState<string>();
  const user = session.value?.user;
  if (!user) return null;
  const signOut = async (): Promise<void> => {
    const { data, error } = await call<SessionView>("/api/session", { method: "DELETE" });
    if (!data) return setError(error);
    session.value = data;
    replace(link(""));
  };
  return (
    <div class="account stack">
      <div class="row">
        <h1>{user.name}</h1>
        <span class="muted grow">{t.role[user.role]}</span>
        <button type="button" onClick={signOut}>{t.signOut}</button>
      </div>
      <Notice level="fault">{error}</Notice>
      {user.hasPassword && (
        <section class="panel stack">
          <h2>{t.change}</h2>
          <SessionForm url="/api/session/password" method="PUT" verb={t.change} wrong={t.wrongCurrent} done={t.changed}>
            <Field label={t.current} name="current" kind="current-password" />
            <NewPasswordFields />
          </SessionForm>
        </section>
      )}
      <p class="muted small">Twinline {site.value?.version}</p>
    </div>
  );
}
