import type { VNode } from "preact";
import type { FileChange } from "../../../gateway/engineering/editing/draft.ts";
import type { SiteProblem } from "../../../gateway/formats/config/problems.ts";
import { formatCount } from "../core/format.ts";
import { said, saidList } from "../core/said.ts";
import { Shape } from "../parts/marks.tsx";
import { editorTexts } from "./texts.ts";

const MARKS: Record<string, string> = { "+": "added", "-": "removed" };

/** How files differ, line by line. */
export function Changes({ changes }: { changes: FileChange[] }): VNode {
  const t = editorTexts();
  if (changes.length === 0) return <p>{t.noChange}</p>;
  return (
    <div class="changes stack" tabIndex={0}>
      {changes.map(({ file, added, removed, hunks, cut }) => (
        <section key={file}>
          <p>
            <strong>{file}</strong>{" "}
            <span class="small muted">{t.lineCount(formatCount(added), formatCount(removed))}</span>
          </p>
          {hunks.map((hunk) => (
            <div key={hunk.line} class="hunk mono">
              <div class="muted">{t.place(file, hunk.line)}</div>
              {saidList(hunk, "lines").map((text, index) => (
                <div key={index} class={MARKS[text[0]!]}>{text[0]} {text.slice(1)}</div>
              ))}
            </div>
          ))}
          {cut && <p class="small muted">{t.cut}</p>}
        </section>
      ))}
    </div>
  );
}

interface ProblemsProps {
  problems: SiteProblem[];
  /** Says where one is, if that means anything to whoever made the change. */
  place?(problem: SiteProblem): VNode | string;
}

export function Problems({ problems, place }: ProblemsProps): VNode | null {
  if (problems.length === 0) return null;
  return (
    <ul class="problems" role="alert">
      {problems.map((problem, index) => (
        <li key={index}>
          <Shape level={problem.severity === "warning" ? "warning" : "fault"} />
          <span>
            <strong>{place?.(problem)}</strong> {problem.where && `${problem.where}: `}
            {said(problem, "message")}
          </span>
        </li>
      ))}
    </ul>
  );
}
