import type { ComponentChildren, VNode } from "preact";
import { useRef, useState } from "preact/hooks";
import type { Answer } from "../core/api.ts";
import { Dialog } from "./dialog.tsx";
import { Notice } from "./marks.tsx";
import { partTexts } from "./texts.ts";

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
  const send = async (event: SubmitEvent): Promise<void> => {
    event.preventDefault();
    if (busy.current) return;
    busy.current = true;
    const fields = Object.fromEntries(new FormData(event.currentTarget as HTMLFormElement)) as Record<string, string>;
    const answer = await submit(fields, (event.submitter as HTMLButtonElement | null)?.value);
    busy.current = false;
    if (answer.error) setError(answer.error);
    else onClose();
  };
  return (
    <Dialog title={title} step="ask" onClose={onClose}>
      <form class="stack" onSubmit={send} autocomplete="off">
        {children}
        <Notice level="fault">{error}</Notice>
        <div class="actions">
          <button type="submit" class="primary">{verb}</button>
          {others}
          <button type="button" data-focus={wary} onClick={onClose}>{partTexts().cancel}</button>
        </div>
      </form>
    </Dialog>
  );
}
