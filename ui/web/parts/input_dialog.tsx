import type { ComponentChildren, VNode } from "preact";
import { useState } from "preact/hooks";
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
  const [typed, setTyped] = useState<"unasked" | "asked">();
  const submit = (event: SubmitEvent): void => {
    event.preventDefault();
    const fields = Object.fromEntries(new FormData(event.currentTarget as HTMLFormElement)) as Record<string, string>;
    onSubmit(fields, (event.submitter as HTMLButtonElement | null)?.value);
  };
  return (
    <Dialog
      title={title}
      step="ask"
      onClose={typed === "unasked" ? undefined : onClose}
      onStay={() => setTyped("asked")}
    >
      <form
        class="stack"
        onSubmit={submit}
        onInput={({ inputType }) => inputType && setTyped("unasked")}
        autocomplete="off"
      >
        {children}
        <Notice level="fault">{error}</Notice>
        <Notice level="warning">{typed === "asked" && partTexts().discardTyped}</Notice>
        <div class="actions">
          {buttons}
          <button type="button" data-focus={wary} onClick={onClose}>{partTexts().cancel}</button>
        </div>
      </form>
    </Dialog>
  );
}
