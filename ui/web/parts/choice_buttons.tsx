import type { ComponentChildren, VNode } from "preact";

interface Props<T> {
  choices: readonly T[];
  /** It may come from the URL. If it is none of the choices, no button is pressed. */
  chosen: unknown;
  textOf(choice: T): ComponentChildren;
  onChoose(choice: NoInfer<T>): void;
  /** The buttons share the whole width. */
  grow?: boolean;
}

/** Joined buttons, of which the chosen one is pressed. */
export function ChoiceButtons<T>({ choices, chosen, textOf, onChoose, grow }: Props<T>): VNode {
  return (
    <div class="joined">
      {choices.map((choice) => (
        <button
          key={String(choice)}
          type="button"
          class={grow ? "grow" : undefined}
          aria-pressed={choice === chosen}
          onClick={() => onChoose(choice)}
        >
          {textOf(choice)}
        </button>
      ))}
    </div>
  );
}
