import type { VNode } from "preact";
import type { RedundancyView } from "../../server/routes/redundancy.ts";
import type { JournalView } from "../../server/shapes.ts";
import { formatTime } from "../core/format.ts";
import { said } from "../core/said.ts";
import { useAnswer } from "../core/use_answer.ts";
import { userName } from "../core/user_name.ts";
import { DemoNodes } from "../pair/demo_nodes.tsx";
import { ReachNotice } from "../pair/notices.tsx";
import { Empty, Failure } from "../parts/layout.tsx";
import { Mark, Notice } from "../parts/marks.tsx";
import { CHANGE_KINDS, ChangeWords } from "./change_words.tsx";
import { DemoButtons } from "./demo_buttons.tsx";
import { Drawing } from "./drawing.tsx";
import { PairPanel, SwitchoverButton } from "./pair_panel.tsx";
import { redundancyTexts } from "./texts.ts";

const RECENT_CHANGES = 10;

/** What is redundant, which part of it has failed, and what has changed lately. */
export function RedundancyPage(): VNode {
  const t = redundancyTexts();
  const { data: view, error, current } = useAnswer<RedundancyView>("/api/redundancy", { everyMs: 500 });
  if (!view) return <Failure error={error} />;
  const { faults, problems, checking, role, lines } = view;
  if (role === "single" && lines.length === 0) return <Empty title={t.none}>{t.noneHint}</Empty>;
  return (
    <>
      <div class="row">
        <h1 class="grow">{t.title}</h1>
        <Mark level={faults.length > 0 ? "fault" : "normal"} current={current}>
          {faults.length > 0 ? t.failed(faults.length) : checking ? t.checking : t.well}
        </Mark>
        <SwitchoverButton view={view} current={current} />
      </div>
      <Failure error={error} />
      {current &&
        problems.map((problem) => <Notice key={problem.kind} level="warning">{said(problem, "message")}</Notice>)}
      <ReachNotice />
      <Drawing view={view} current={current} />
      <Notice level="fault">
        {current && faults.map((fault) => said(fault, "message")).join("\n")}
      </Notice>
      <DemoButtons />
      {role !== "single" && <DemoNodes />}
      {role !== "single" && <PairPanel view={view} current={current} />}
      <Changes />
    </>
  );
}

function Changes(): VNode {
  const t = redundancyTexts();
  const url = `/api/journal?kind=${CHANGE_KINDS.join()}&limit=${RECENT_CHANGES}`;
  const { data: entries } = useAnswer<JournalView[]>(url, { everyMs: 1000 });
  return (
    <section class="panel stack">
      <h2>{t.changes}</h2>
      {entries?.length === 0 && <p class="muted">{t.noChanges}</p>}
      <table>
        <tbody>
          {entries?.map((entry) => (
            <tr key={entry.id}>
              <td class="nowrap">{formatTime(entry.time)}</td>
              <td>{entry.key}</td>
              <td>
                <ChangeWords entry={entry} />
              </td>
              <td>{userName(entry.user)}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </section>
  );
}
