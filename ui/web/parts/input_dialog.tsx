import type { ComponentChildren, VNode } from "preact";
import { Dialog } from "./dialog.tsx";
import { Notice } from "./marks.tsx";
import { partTexts } from "./texts.ts";

interface Props {
  title: string;
  /** They stand before Cancel. */
  buttons: ComponentChildren;
  error?: string;
  /** For a bare question: Cancel has the focus, so that a second Enter changes nothing. */
  wary?: boolean;
  /** `action` is the value of the button that was pressed, if it has one. */
  onSubmit(fields: Record<string, string>, action?: string): void;
  onClose(): void;
  children: ComponentChildren;
}

/** A dialog of fields, an error and buttons. What follows a submit is up to the caller. */
export function InputDialog({ title, buttons, error, wary, onSubmit, onClose, children }: Props): VNode {
  const submit = (event: SubmitEvent): void => {
    event.preventDefault();
    const fields = Object.fromEntries(new FormData(event.currentTarget as HTMLFormElement)) as Record<string, string>;
    onSubmit(fields, (event.submitter as HTMLButtonElement | null)?.value);
  };
  return (
    <Dialog title={title} step="ask" onClose={onClose}>
      <form class="stack" onSubmit={submit} autocomplete="off">
        {children}
        <Notice level="fault">{error}</Notice>
        <div class="actions">
          {buttons}
          <button type="button" data-focus={wary} onClick={onClose}>{partTexts().cancel}</button>
        </div>
      </form>
    </Dialog>
  );
}
