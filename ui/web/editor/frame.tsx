import type { ComponentChildren, VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { type Answer, call } from "../core/api.ts";
import { Failure } from "../parts/layout.tsx";
import { Notice } from "../parts/marks.tsx";
import { Tabs } from "../parts/tabs.tsx";
import { EDITOR_TIMEOUT_MS } from "./review_dialog.tsx";
import { editorTexts } from "./texts.ts";

/** The heading of the editor's pages, with the way to the others. */
export function EditorTabs({ current, children }: { current: string; children?: ComponentChildren }): VNode {
  const t = editorTexts();
  return <Tabs title={t.title} tabs={t.tabs} current={current}>{children}</Tabs>;
}

/** Asks once, and again only when told to: what is being edited must stay the version that it was loaded as. */
export function Loaded<T extends object>(
  { url, children }: { url: string; children(data: T, reload: () => void): ComponentChildren },
): VNode {
  const t = editorTexts();
  const [answer, setAnswer] = useState<Answer<T>>();
  const [round, setRound] = useState(0);
  useEffect(() => {
    let wanted = true;
    void call<T>(url, { timeoutMs: EDITOR_TIMEOUT_MS }).then((answer) => wanted && setAnswer(answer));
    return () => void (wanted = false);
  }, [url, round]);
  const reload = (): void => {
    setAnswer(undefined);
    setRound((round) => round + 1);
  };
  if (!answer) return <p class="muted">{t.loading}</p>;
  if (!answer.data) return <Failure error={answer.error} />;
  return (
    <>
      <Notice level="warning">{"unapplied" in answer.data && !!answer.data.unapplied && t.unapplied}</Notice>
      {children(answer.data, reload)}
    </>
  );
}
