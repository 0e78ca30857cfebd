import type { ComponentChildren, VNode } from "preact";
import { useState } from "preact/hooks";
import type { SessionView } from "../../server/shapes.ts";
import { call, session } from "../core/api.ts";
import { Notice } from "../parts/marks.tsx";
import { accountTexts } from "./texts.ts";

interface Props {
  url: string;
  method: "POST" | "PUT";
  verb: string;
  /** Said when the gateway does not accept the secret. */
  wrong: string;
  /** Said on success, by a form that stays on show. */
  done?: string;
  /** Has the last word on the fields that are sent. */
  prepare?(fields: Record<string, string>): Record<string, string>;
  onDone?(): void;
  children: ComponentChildren;
}

/** A form whose answer is the new session. */
export function SessionForm({ url, method, verb, wrong, done, prepare, onDone, children }: Props): VNode {
  const t = accountTexts();
  const [state, setState] = useState<{ busy?: boolean; error?: string; done?: boolean }>({});
  const submit = async (form: HTMLFormElement): Promise<void> => {
    const { repeat, ...fields } = Object.fromEntries(new FormData(form)) as Record<string, string>;
    if (repeat !== undefined && repeat !== fields.password) return setState({ error: t.differ });
    setState({ busy: true });
    const { status, data, error, headers } = await call<SessionView>(url, {
      method,
      body: prepare?.(fields) ?? fields,
    });
    if (status === 429) return setState({ error: t.tooMany(headers!.get("retry-after") ?? "30") });
    if (!data) return setState({ error: status === 401 || status === 403 ? wrong : error });
    form.reset();
    setState({ done: true });
    onDone?.();
    session.value = data;
  };
  return (
    <form
      class="stack"
      method="post"
      onSubmit={(event) => {
        event.preventDefault();
        void submit(event.currentTarget);
      }}
    >
      {children}
      <Notice level="fault">{state.error}</Notice>
      <Notice level="normal">{state.done && done}</Notice>
      <button type="submit" class="primary" disabled={state.busy}>{verb}</button>
    </form>
  );
}

interface FieldProps {
  label: string;
  name: string;
  kind: "username" | "current-password" | "new-password" | "off";
  optional?: boolean;
}

export function Field({ label, name, kind, optional }: FieldProps): VNode {
  const shared = { name, required: !optional, autocomplete: kind };
  return (
    <label class="field">
      {label}
      {kind.endsWith("password")
        ? <input {...shared} type="password" minLength={kind === "new-password" ? 8 : 1} />
        : <input {...shared} type="text" autocapitalize="none" />}
    </label>
  );
}

export function NewPasswordFields(): VNode {
  const t = accountTexts();
  return (
    <>
      <Field label={t.newPassword} name="password" kind="new-password" />
      <Field label={t.repeat} name="repeat" kind="new-password" />
    </>
  );
}
