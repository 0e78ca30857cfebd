import type { VNode } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { Picture } from "../../../../gateway/control_room/pictures/picture.ts";
import type { PictureView } from "../../../server/routes/pictures.ts";
import { type Answer, call } from "../../core/api.ts";
import { link, query, replace } from "../../core/router.ts";
import { useAnswer } from "../../core/use_answer.ts";
import { userName } from "../../core/user_name.ts";
import { Dialog } from "../../parts/dialog.tsx";
import { Failure } from "../../parts/layout.tsx";
import { type Level, Notice } from "../../parts/marks.tsx";
import { partTexts } from "../../parts/texts.ts";
import { captionOf } from "../items.ts";
import { pictureTexts } from "../texts.ts";
import { IMAGE_TYPES, uploadImage } from "../upload.ts";
import type { Catalogue } from "../use_catalogue.ts";
import { type Draft, isSame, mergeDrafts } from "./draft.ts";
import { LayoutEditor } from "./layout_editor.tsx";
import { SettingsDialog } from "./settings_dialog.tsx";
import { drawingTexts } from "./texts.ts";

/** A draft, and the picture as it was when the draft began. */
type Work = { base: PictureView; draft: Draft };

/** Work that is not saved, by picture. It is still here after a look at the alarms, or a new sign-in. */
const unsaved = new Map<string, Work>();

addEventListener("beforeunload", (event) => unsaved.size > 0 && event.preventDefault());

export function Editor({ id, catalogue }: { id: string; catalogue: Catalogue }): VNode {
  const { data, status, error } = useAnswer<PictureView>(`/api/pictures/${encodeURIComponent(id)}`);
  if (status === 404) unsaved.delete(id);
  return data ? <Editing first={data} catalogue={catalogue} /> : <Failure error={error} />;
}

function Editing({ first, catalogue }: { first: PictureView; catalogue: Catalogue }): VNode {
  const t = drawingTexts();
  const { id } = first;
  const url = `/api/pictures/${id}`;
  const [work, setWork] = useState<Work>(unsaved.get(id) ?? { base: first, draft: draftOf(first) });
  const [notice, setNotice] = useState<{ level: Level; text?: string }>();
  const [asking, setAsking] = useState<"delete" | "discard" | "removeImage" | "settings">();
  const [merges, setMerges] = useState(0);
  const [busy, setBusy] = useState(false);
  const file = useRef<HTMLInputElement>(null);
  const { base, base: { revision }, draft } = work;
  const changed = !isSame(draft, draftOf(base));
  useEffect(() => void (changed ? unsaved.set(id, work) : unsaved.delete(id)), [work]);

  const edit = (changes: Partial<Draft>): void =>
    setWork(({ base, draft }) => ({ base, draft: { ...draft, ...changes } }));
  const leave = (to?: string): void => {
    unsaved.delete(id);
    replace(link("pictures", { name: to }));
  };
  const attempt = async (request: Promise<Answer<Picture>>, then: (saved: Picture) => void): Promise<void> => {
    setAsking(undefined);
    setBusy(true);
    const { data, status, error } = await request;
    const theirs = status === 409 ? (await call<PictureView>(url)).data : undefined;
    setBusy(false);
    setNotice({ level: "fault", text: error });
    if (data) then(data);
    if (!theirs) return;
    const { clashes, ...merged } = mergeDrafts(draftOf(base), { mine: draft, theirs: draftOf(theirs), captionOf });
    // Undo must not take back what the other editor did.
    setMerges(merges + 1);
    setWork({ base: { ...theirs, tags: [...base.tags, ...theirs.tags] }, draft: merged });
    setNotice({
      level: "warning",
      text: `${t.merged(userName(theirs.user) ?? "")} ${clashes.length > 0 ? t.clashes(clashes.join(", ")) : ""}`,
    });
  };
  const save = (): Promise<void> =>
    attempt(call(url, { method: "PUT", body: { ...draft, revision } }), () => leave(id));
  const erase = (): Promise<void> => attempt(call(url + query({ revision }), { method: "DELETE" }), () => leave());
  const replaceImage = (input: HTMLInputElement): void => {
    if (!input.files?.[0]) return;
    const request = uploadImage(`${url}/image${query({ revision })}`, { method: "PUT", file: input.files[0] });
    input.value = "";
    void attempt(request, takeImage);
  };
  const takeImage = (saved: Picture): void =>
    setWork(({ base, draft }) => ({ base: { ...base, image: undefined, ...saved }, draft }));
  const removeImage = (): Promise<void> =>
    attempt(call(`${url}/image${query({ revision })}`, { method: "DELETE" }), takeImage);
  return (
    <fieldset class="stack editing" disabled={busy}>
      <div class="row">
        <input
          class="grow picture-choice"
          aria-label={pictureTexts().name}
          maxLength={60}
          value={draft.name}
          onInput={({ currentTarget: { value: name } }) => edit({ name })}
        />
        <input
          type="file"
          hidden
          ref={file}
          accept={IMAGE_TYPES}
          onChange={(event) => replaceImage(event.currentTarget)}
        />
        <button type="button" onClick={() => setAsking("settings")}>{t.settingsButton(draft.stations.length)}</button>
        <div class="joined">
          <button type="button" onClick={() => file.current!.click()}>{t.background}</button>
          {base.image && (
            <button
              type="button"
              aria-label={t.removeImage}
              title={t.removeImage}
              onClick={() => setAsking("removeImage")}
            >
              ×
            </button>
          )}
        </div>
        <button
          type="button"
          disabled={changed}
          title={changed ? t.saveFirst : undefined}
          onClick={() => location.assign(`${url}/export`)}
        >
          {t.export}
        </button>
        <button type="button" onClick={() => setAsking("delete")}>{t.delete}</button>
        <button type="button" onClick={() => changed ? setAsking("discard") : leave(id)}>
          {changed ? t.discard : partTexts().close}
        </button>
        <button type="button" class="primary" disabled={!changed} onClick={save}>{t.save}</button>
      </div>
      {notice && <Notice level={notice.level}>{notice.text}</Notice>}
      <LayoutEditor
        key={merges}
        picture={base}
        catalogue={catalogue}
        items={draft.items}
        onItems={(items) => edit({ items })}
      />
      {asking === "settings" && <SettingsDialog draft={draft} onChange={edit} onClose={() => setAsking(undefined)} />}
      {asking && asking !== "settings" && (
        <Dialog
          title={t.questions[asking](base.name)}
          step={asking}
          onClose={() => setAsking(undefined)}
        >
          {asking === "delete" && <p>{t.deleteMeaning}</p>}
          <div class="actions">
            <button
              type="button"
              class="primary"
              onClick={{ delete: erase, removeImage, discard: () => leave(id) }[asking]}
            >
              {t[asking]}
            </button>
            <button type="button" data-focus onClick={() => setAsking(undefined)}>{partTexts().cancel}</button>
          </div>
        </Dialog>
      )}
    </fieldset>
  );
}

function draftOf({ name, items, stations = [], start }: Picture): Draft {
  return { name, items, stations, start: start ?? false };
}
