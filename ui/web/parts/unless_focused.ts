/** A ref that gives an input its value, but not while it has the focus: a redraw must not undo what is being typed. */
export function unlessFocused(value: string): (input: HTMLInputElement | null) => void {
  return (input) => {
    if (input && input !== document.activeElement) input.value = value;
  };
}
