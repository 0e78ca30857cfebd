import type { VNode } from "preact";
import { said } from "../core/said.ts";
import { setText, shown, text } from "./state.ts";
import { builderTexts } from "./texts.ts";

/** The protocol as text, with the way to each mistake. */
export function FileStep(): VNode {
  const t = builderTexts();
  const goTo = (line: number): void => {
    const area = document.querySelector<HTMLTextAreaElement>(".builder .file")!;
    const lines = area.value.split("\n");
    const start = lines.slice(0, line - 1).join("\n").length + Number(line > 1);
    area.focus();
    area.setSelectionRange(start, start + (lines[line - 1]?.length ?? 0));
    area.scrollTop = (line - 4) * area.scrollHeight / lines.length;
  };
  return (
    <>
      <textarea
        class="file"
        aria-label={t.steps.file}
        wrap="off"
        spellcheck={false}
        value={text.value}
        onInput={(event) => setText(event.currentTarget.value)}
      />
      {shown.value?.problems.map((problem, index) => (
        <p key={index} class="row">
          <button type="button" onClick={() => goTo(problem.line)}>{t.atLine(problem.line)}</button>
          <span class="grow">{said(problem, "message")}</span>
        </p>
      ))}
    </>
  );
}
