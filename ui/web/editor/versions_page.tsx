import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { DatedVersion } from "../../../gateway/core/versions.ts";
import type { FileChange, SiteTexts } from "../../../gateway/engineering/editing/draft.ts";
import { call } from "../core/api.ts";
import { formatTime } from "../core/format.ts";
import { query } from "../core/router.ts";
import { said } from "../core/said.ts";
import { useAnswer } from "../core/use_answer.ts";
import { asRecorded, userName } from "../core/user_name.ts";
import { Dialog } from "../parts/dialog.tsx";
import { Failure } from "../parts/layout.tsx";
import { SearchBox } from "../parts/search_box.tsx";
import { partTexts } from "../parts/texts.ts";
import { Changes } from "./changes.tsx";
import { EditorTabs, Loaded } from "./frame.tsx";
import { ReviewDialog, sendDraft } from "./review_dialog.tsx";
import { editorTexts } from "./texts.ts";

type Version = Pick<DatedVersion, "version" | "parent" | "user" | "why" | "whyKo" | "time">;

export function VersionsPage(): VNode {
  const t = editorTexts();
  const [text, setText] = useState("");
  const { data, error } = useAnswer<{ running: string; versions: Version[] }>(
    `/api/editor/versions${query({ text: asRecorded(text) })}`,
    { everyMs: 3000 },
  );
  const [compared, setCompared] = useState<{ title: string; from?: string; to: string }>();
  const [restoring, setRestoring] = useState<Version & { base: string }>();
  const { running = "", versions = [] } = data ?? {};
  const current = versions.find(({ version }) => version === running);
  const restore = async (version: Version): Promise<void> => {
    // Files that were changed on the machine, and refused, can be put right from here too.
    const { data } = await call<SiteTexts>("/api/editor/files");
    setRestoring({ ...version, base: data?.version ?? running });
  };
  return (
    <>
      <EditorTabs current="versions">
        <SearchBox label={t.searchVersions} value={text} onSearch={setText} />
      </EditorTabs>
      <Failure error={error} />
      <div class="panel flush">
        <table>
          <thead>
            <tr>{[t.time, t.user, t.reason, ""].map((title) => <th key={title}>{title}</th>)}</tr>
          </thead>
          <tbody>
            {versions.map((each) => {
              const { version, parent, user, time } = each;
              return (
                <tr key={time + version}>
                  <td class="nowrap">
                    {formatTime(time)} {each === current && (
                      <p class="small">
                        <strong>{t.running}</strong>
                      </p>
                    )}
                  </td>
                  <td>{userName(user) ?? <span class="muted">{t.onMachine}</span>}</td>
                  <td>{said(each, "why")}</td>
                  <td class="number nowrap">
                    <button
                      type="button"
                      onClick={() => setCompared({ title: t.changes, from: parent ?? undefined, to: version })}
                    >
                      {t.changes}
                    </button>{" "}
                    <button
                      type="button"
                      disabled={version === running}
                      onClick={() => setCompared({ title: t.comparison(formatTime(time)), from: version, to: running })}
                    >
                      {t.compare}
                    </button>{" "}
                    <button type="button" onClick={() => restore(each)}>{t.restore}</button>
                  </td>
                </tr>
              );
            })}
          </tbody>
        </table>
      </div>
      {compared && (
        <Dialog title={compared.title} step="ask" onClose={() => setCompared(undefined)}>
          <div class="roomy">
            <Loaded<FileChange[]> url={`/api/editor/difference${query({ from: compared.from, to: compared.to })}`}>
              {(changes) => <Changes changes={changes} />}
            </Loaded>
          </div>
          <div class="actions">
            <button type="button" data-focus onClick={() => setCompared(undefined)}>{partTexts().close}</button>
          </div>
        </Dialog>
      )}
      {restoring && (
        <ReviewDialog
          send={sendDraft({ base: restoring.base, restore: restoring.version })}
          why={t.restored(formatTime(restoring.time))}
          onClose={() => setRestoring(undefined)}
          onApplied={() => setRestoring(undefined)}
        />
      )}
    </>
  );
}
