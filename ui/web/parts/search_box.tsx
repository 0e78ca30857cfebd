import type { VNode } from "preact";
import { useEffect, useLayoutEffect, useState } from "preact/hooks";

const PAUSE_MS = 200;

/** A search field that reports once the typing pauses. */
export function SearchBox(
  { label, value, onSearch }: { label: string; value: string; onSearch(text: string): void },
): VNode {
  const [text, setText] = useState(value);
  useLayoutEffect(() => setText(value), [value]);
  useEffect(() => {
    if (text === value) return;
    const timer = setTimeout(() => onSearch(text), PAUSE_MS);
    return () => clearTimeout(timer);
  }, [text]);
  return (
    <input
      class="grow"
      type="search"
      maxLength={200}
      aria-label={label}
      placeholder={label}
      value={text}
      onInput={(event) => setText(event.currentTarget.value)}
    />
  );
}
