import type { ComponentChildren, VNode } from "preact";
import { useEffect } from "preact/hooks";
import { link, place, replace } from "../core/router.ts";
import { LanguageSwitch } from "../shell/language_switch.tsx";
import { Field, NewPasswordFields, SessionForm } from "./session_form.tsx";
import { accountTexts } from "./texts.ts";

export function SignInPage(): VNode {
  const t = accountTexts();
  return (
    <Door title={t.signIn}>
      <SessionForm url="/api/session" method="POST" verb={t.signIn} wrong={t.wrongSignIn} onDone={leaveSetup}>
        <Field label={t.name} name="name" kind="username" />
        <Field label={t.password} name="password" kind="current-password" />
      </SessionForm>
    </Door>
  );
}

export function SetupPage(): VNode {
  const t = accountTexts();
  const { code } = place.value.params;
  const prepare = (fields: Record<string, string>): Record<string, string> => (
    { ...fields, code: code ?? fields.code!.replace(/^.*code=/, "") }
  );
  return (
    <Door title={t.setUp}>
      <p class="muted">{t.setUpHint} {!code && t.codeHint}</p>
      <SessionForm
        url="/api/setup"
        method="POST"
        verb={t.create}
        wrong={t.wrongCode}
        prepare={prepare}
        onDone={leaveSetup}
      >
        {!code && <Field label={t.code} name="code" kind="off" />}
        <Field label={t.name} name="name" kind="username" />
        <NewPasswordFields />
      </SessionForm>
    </Door>
  );
}

function leaveSetup(): void {
  if (place.value.path === "setup") replace(link(""));
}

function Door({ title, children }: { title: string; children: ComponentChildren }): VNode {
  useEffect(() => document.querySelector("input")?.focus(), []);
  return (
    <main class="door stack">
      <div class="row">
        <img src="/icon.svg" alt="" width="36" height="36" />
        <strong class="grow">Twinline</strong>
        <LanguageSwitch />
      </div>
      <div class="panel stack">
        <h1>{title}</h1>
        {children}
      </div>
    </main>
  );
}
