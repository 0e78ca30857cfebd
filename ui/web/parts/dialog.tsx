import type { ComponentChildren, VNode } from "preact";
import { useId, useLayoutEffect, useRef } from "preact/hooks";
import { SilenceButton } from "../alarms/silence_button.tsx";

/** The share of the window that is left to the banner and what is above it. */
const MOST_ABOVE = 0.4;

interface Props {
  title: string;
  /** Whenever this changes, the element marked `data-focus` gets the focus. */
  step: string;
  /** Nothing while the dialog must stay. */
  onClose?: () => void;
  /** Told when Escape has been pressed, and the dialog stays. */
  onStay?(): void;
  children: ComponentChildren;
}

/** A modal dialog, open while it is mounted. */
export function Dialog({ title, step, onClose, onStay, children }: Props): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const id = useId();
  useLayoutEffect(() => {
    const element = dialog.current!;
    const bannerPx = document.querySelector(".alarm-banner")?.getBoundingClientRect().bottom ?? 0;
    element.style.setProperty("--under-banner", `${Math.min(bannerPx, innerHeight * MOST_ABOVE)}px`);
    element.showModal();
    return () => element.close();
  }, []);
  useLayoutEffect(() => dialog.current!.querySelector<HTMLElement>("[data-focus]")?.focus({ preventScroll: true }), [
    step,
  ]);
  const closed = (): void => {
    // The event also follows an unmount, when the next dialog may already be on show.
    if (!dialog.current?.isConnected) return;
    // Browsers do not always let Escape be refused, so a dialog that must stay opens again.
    if (onClose) return onClose();
    dialog.current.showModal();
    onStay?.();
  };
  return (
    <dialog class="panel" ref={dialog} aria-labelledby={id} onClose={closed}>
      <div class="stack">
        <h2 id={id}>{title}</h2>
        {children}
      </div>
      <SilenceButton />
    </dialog>
  );
}
