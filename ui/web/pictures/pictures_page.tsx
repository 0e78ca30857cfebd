import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { PictureSummary, PictureView } from "../../server/routes/pictures.ts";
import { may } from "../core/api.ts";
import { link, place, setParams } from "../core/router.ts";
import { useAnswer } from "../core/use_answer.ts";
import { Empty, Failure } from "../parts/layout.tsx";
import { Editor } from "./editor.tsx";
import { LivePicture } from "./live_picture.tsx";
import { NewPicture } from "./new_picture.tsx";
import { pictureTexts } from "./texts.ts";

/** How soon a screen shows what an editor has saved. */
const REFRESH_MS = 5000;

/** One picture by its id, or else the first. */
export function PicturesPage({ name: id }: { name: string }): VNode {
  return id && place.value.params.edit && may("engineer") ? <Editor id={id} /> : <Viewer chosen={id} />;
}

function Viewer({ chosen }: { chosen: string }): VNode {
  const t = pictureTexts();
  const { data: list, error } = useAnswer<PictureSummary[]>("/api/pictures", { everyMs: REFRESH_MS });
  const [adding, setAdding] = useState(false);
  if (!list) return <Failure error={error} />;
  const id = chosen || list[0]?.id;
  const add = may("engineer") && <button type="button" onClick={() => setAdding(true)}>{t.add}</button>;
  return (
    <>
      {id ? <Shown key={id} id={id} list={list} add={add} /> : (
        <Empty title={t.none}>
          {add ? t.noneHint : t.askEngineer}
          <span class="next-step">{add}</span>
        </Empty>
      )}
      {adding && <NewPicture onClose={() => setAdding(false)} />}
    </>
  );
}

function Shown({ id, list, add }: { id: string; list: PictureSummary[]; add: VNode | false }): VNode {
  const t = pictureTexts();
  const { data: picture, error } = useAnswer<PictureView>(`/api/pictures/${encodeURIComponent(id)}`, {
    everyMs: REFRESH_MS,
  });
  const layers = [...new Set(picture?.items.flatMap(({ layer }) => layer ?? []))];
  layers.sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
  const layer = layers.find((layer) => layer === place.value.params.layer);
  return (
    <>
      <div class="row">
        {list.length === 1 && picture ? <h1>{picture.name}</h1> : (
          <select
            class="picture-choice"
            aria-label={t.title}
            value={id}
            onChange={(event) => location.hash = link("pictures", { name: event.currentTarget.value })}
          >
            {list.map(({ id, name }) => <option key={id} value={id}>{name}</option>)}
          </select>
        )}
        <div class="joined layers grow" role="group" aria-label={t.show}>
          {layers.length > 0 &&
            [undefined, ...layers].map((one) => (
              <button
                key={one ?? ""}
                type="button"
                aria-pressed={one === layer}
                onClick={() => setParams({ layer: one })}
              >
                {one ?? t.all}
              </button>
            ))}
        </div>
        {add && picture && <a class="button" href={link("pictures", { name: id, edit: 1 })}>{t.edit}</a>}
        {add}
      </div>
      <Failure error={error} />
      {picture && <LivePicture picture={picture} layer={layer} />}
    </>
  );
}
