import type { ComponentChildren, VNode } from "preact";
import { useState } from "preact/hooks";
import { call } from "../core/api.ts";
import { FormDialog } from "./form_dialog.tsx";
import { partTexts } from "./texts.ts";

interface Props {
  title: string;
  /** Each is at `PATH/NAME`. */
  path: string;
  /** Those that are saved, and the one on show. */
  names: string[];
  name?: string;
  bodyOf(fields: Record<string, string>): object;
  /** With no name after a deletion. */
  onSaved(name?: string): void;
  onClose(): void;
  /** Further fields. */
  children?: ComponentChildren;
}

/** Saves what is on show under a name, or deletes what has that name. */
export function SaveDialog({ title, path, names, name: first = "", bodyOf, onSaved, onClose, children }: Props): VNode {
  const t = partTexts();
  const [typed, setTyped] = useState(first);
  const [deleting, setDeleting] = useState(false);
  const name = typed.trim().normalize();
  const submit = async (fields: Record<string, string>): Promise<{ error?: string }> => {
    const answer = await call(
      `${path}/${encodeURIComponent(name)}`,
      deleting ? { method: "DELETE" } : { method: "PUT", body: bodyOf(fields) },
    );
    if (answer.data) onSaved(deleting ? undefined : name);
    return answer;
  };
  if (deleting) {
    return (
      <FormDialog key="delete" title={t.deleteSaved(name)} verb={t.delete} submit={submit} onClose={onClose} wary>
        {null}
      </FormDialog>
    );
  }
  const exists = names.includes(name);
  const others = exists && <button type="button" onClick={() => setDeleting(true)}>{t.delete}</button>;
  return (
    <FormDialog title={title} verb={exists ? t.replace : t.save} submit={submit} onClose={onClose} others={others}>
      <label class="field">
        {t.name}
        <input
          required
          pattern=".*[^\s.].*"
          maxLength={60}
          data-focus
          value={typed}
          onInput={(event) => setTyped(event.currentTarget.value)}
        />
      </label>
      {children}
    </FormDialog>
  );
}
