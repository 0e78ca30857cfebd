import type { ComponentChildren, VNode } from "preact";
import { useRef, useState } from "preact/hooks";
import type { Answer } from "../core/api.ts";
import { InputDialog } from "./input_dialog.tsx";

interface Props {
  title: string;
  verb: string;
  /** `action` is the value of the button that was pressed, if it has one. */
  submit(fields: Record<string, string>, action?: string): Promise<Pick<Answer<unknown>, "error">>;
  onClose(): void;
  /** Further buttons. */
  others?: ComponentChildren;
  /** For a bare question: Cancel has the focus, so that a second Enter changes nothing. */
  wary?: boolean;
  children: ComponentChildren;
}

/** A form that closes once it is stored, and otherwise stays as typed, with the reason. */
export function FormDialog({ title, verb, submit, onClose, others, wary, children }: Props): VNode {
  const busy = useRef(false);
  const [error, setError] = useState<string>();
  const send = async (fields: Record<string, string>, action?: string): Promise<void> => {
    if (busy.current) return;
    busy.current = true;
    const answer = await submit(fields, action);
    busy.current = false;
    if (answer.error) setError(answer.error);
    else onClose();
  };
  const buttons = (
    <>
      <button type="submit" class="primary">{verb}</button>
      {others}
    </>
  );
  return (
    <InputDialog title={title} buttons={buttons} error={error} wary={wary} onSubmit={send} onClose={onClose}>
      {children}
    </InputDialog>
  );
}
