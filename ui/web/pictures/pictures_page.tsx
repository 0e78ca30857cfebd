import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { PictureSummary, PictureView } from "../../server/routes/pictures.ts";
import { type Subjects, worstAlarm } from "../alarms/live.ts";
import { AlarmSign } from "../alarms/priority_mark.tsx";
import { alarmTexts } from "../alarms/texts.ts";
import { may } from "../core/api.ts";
import { link, place, query, replace, setParams } from "../core/router.ts";
import { useAnswer } from "../core/use_answer.ts";
import { ChoiceButtons } from "../parts/choice_buttons.tsx";
import { Empty, Failure } from "../parts/layout.tsx";
import { Editor } from "./editor/editor.tsx";
import { LivePicture, showPicture } from "./live_picture.tsx";
import { NewPicture } from "./new_picture.tsx";
import { pictureTexts } from "./texts.ts";
import { type Catalogue, useCatalogue } from "./use_catalogue.ts";

/** More are chosen from a list. */
const MAX_STATION_BUTTONS = 8;

/** Goes on to the picture that is the start page, or else to the overview. */
export function StartPage(): null {
  const { data, error } = useAnswer<PictureSummary[]>("/api/pictures");
  useEffect(() => {
    const name = data?.find(({ start }) => start)?.id;
    if (data || error) replace(name ? link("pictures", { name }) : link("overview"));
  }, [data, error]);
  return null;
}

/** One picture by its id, or else the start page or the first. */
export function PicturesPage({ name: chosen }: { name: string }): VNode {
  const t = pictureTexts();
  const catalogue = useCatalogue({ picture: chosen, device: place.value.params.device });
  const { list, error, here: { picture: id, device: station } } = catalogue;
  const [adding, setAdding] = useState(false);
  if (chosen && place.value.params.edit && may("engineer")) return <Editor id={chosen} catalogue={catalogue} />;
  if (!list) return <Failure error={error} />;
  const add = may("engineer") && <button type="button" onClick={() => setAdding(true)}>{t.add}</button>;
  return (
    <>
      {id ? <Shown id={id} station={station} catalogue={catalogue} add={add} /> : (
        <Empty title={t.none}>
          {add ? t.noneHint : t.askEngineer}
          <span class="next-step">{add}</span>
        </Empty>
      )}
      {adding && <NewPicture onClose={() => setAdding(false)} />}
    </>
  );
}

function Shown(
  { id, station, catalogue, add }: { id: string; station?: string; catalogue: Catalogue; add: VNode | false },
): VNode {
  const t = pictureTexts();
  const list = catalogue.list!;
  const { revision, stations = [] } = list.find((one) => one.id === id) ?? {};
  const url = `/api/pictures/${encodeURIComponent(id)}${query({ device: station })}`;
  const answer = useAnswer<PictureView>(url, { turn: revision });
  // One station's values must never stand under another's name.
  const picture = answer.url === url ? answer.data : undefined;
  useEffect(() => void (picture?.station && picture.station !== station && setParams({ device: picture.station })), [
    picture,
  ]);
  const layers = [...new Set(answer.data?.items.flatMap(({ layer }) => layer ?? []))];
  layers.sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
  const layer = layers.find((layer) => layer === place.value.params.layer);
  const showStation = (device: string): void => void (location.hash = link("pictures", { name: id, device, layer }));
  return (
    <>
      <div class="row">
        {list.length === 1 && revision ? <h1>{list[0]!.name}</h1> : (
          <select
            class="picture-choice"
            aria-label={t.title}
            value={id}
            onChange={(event) => showPicture(catalogue.links.target({ picture: event.currentTarget.value }))}
          >
            {list.map(({ id, name }) => (
              <option key={id} value={id}>{withAlarm(name, catalogue.links.own({ picture: id }))}</option>
            ))}
          </select>
        )}
        {stations.length > MAX_STATION_BUTTONS
          ? (
            <select aria-label={t.station} value={station} onChange={(event) => showStation(event.currentTarget.value)}>
              {stations.map((name) => <option key={name} value={name}>{withAlarm(name, { devices: [name] })}</option>)}
            </select>
          )
          : (
            <div class="stations" role="group" aria-label={t.station}>
              <ChoiceButtons
                choices={stations}
                chosen={station}
                onChoose={showStation}
                textOf={(name) => (
                  <>
                    {name}
                    <AlarmSign devices={[name]} />
                  </>
                )}
              />
            </div>
          )}
        <div class="layers grow" role="group" aria-label={t.show}>
          {layers.length > 0 && (
            <ChoiceButtons
              choices={[undefined, ...layers]}
              chosen={layer}
              textOf={(one) => one ?? t.all}
              onChoose={(layer) => setParams({ layer })}
            />
          )}
        </div>
        {add && revision && <a class="button" href={link("pictures", { name: id, edit: 1 })}>{t.edit}</a>}
        {add}
      </div>
      <Failure error={answer.error} />
      {picture && <LivePicture key={url} picture={picture} catalogue={catalogue} layer={layer} />}
    </>
  );
}

/** An entry of a list can hold no sign. */
function withAlarm(name: string, subjects: Subjects): string {
  const alarm = worstAlarm(subjects);
  return alarm?.active ? `${name} ▲ ${alarmTexts().priorities[alarm.priority]}` : name;
}
