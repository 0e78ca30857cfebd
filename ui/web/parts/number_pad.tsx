import type { VNode } from "preact";
import { partTexts } from "./texts.ts";

const KEYS = ["7", "8", "9", "⌫", "4", "5", "6", "C", "1", "2", "3", "±", "0", "."];

/** Types a number where there is no keyboard. It is always there, since many panels report their touch as a mouse. */
export function NumberPad({ text, onText }: { text: string; onText(text: string): void }): VNode {
  const { padKeys } = partTexts();
  const after = (key: string): string => {
    if (key === "±") return text.startsWith("-") ? text.slice(1) : `-${text}`;
    return key === "C" ? "" : key === "⌫" ? text.slice(0, -1) : text + key;
  };
  return (
    <div class="number-pad">
      {KEYS.map((key) => (
        <button
          key={key}
          type="button"
          tabIndex={-1}
          aria-label={padKeys[key]}
          onMouseDown={(event) => event.preventDefault()}
          onClick={() => onText(after(key))}
        >
          {key === "⌫" ? "←" : key}
        </button>
      ))}
    </div>
  );
}
