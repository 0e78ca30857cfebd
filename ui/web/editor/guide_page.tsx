import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { OutlineView } from "../../server/routes/editor.ts";
import type { TagView } from "../../server/shapes.ts";
import { useReadings } from "../core/feed.ts";
import { link, place, query } from "../core/router.ts";
import { said } from "../core/said.ts";
import { useAnswer } from "../core/use_answer.ts";
import { Empty } from "../parts/layout.tsx";
import { QualityMark, ValueText } from "../parts/reading.tsx";
import { DeviceForm } from "./device_form.tsx";
import { Loaded } from "./frame.tsx";
import { ImportPanel } from "./import_panel.tsx";
import { importTexts } from "./import_texts.ts";
import { TagDialog } from "./tag_dialog.tsx";
import { editorTexts } from "./texts.ts";

const VALUES_SHOWN = 10;

/** From no device to live values. `name` is the device, once it is added. */
export function GuidePage({ name }: { name: string }): VNode {
  const t = importTexts();
  const step = !name ? 0 : place.value.params.step === "values" ? 2 : 1;
  const toValues = (): void => void (location.hash = link("start", { name, step: "values" }));
  return (
    <>
      <div class="row">
        <h1 class="grow">{t.welcome}</h1>
        <ol class="guide-steps">
          {t.steps.map((text, index) => (
            <li key={text} aria-current={index === step ? "step" : undefined}>{index + 1}. {text}</li>
          ))}
        </ol>
      </div>
      {step === 2 ? <Values device={name} /> : (
        <Loaded<OutlineView> url="/api/editor">
          {(outline) =>
            name ? <AddTags outline={outline} device={name} onDone={toValues} /> : (
              <DeviceForm
                outline={outline}
                isFirst={outline.devices.length === 0 && outline.nodes.length === 0}
                onApplied={(name, isPolled) => location.hash = link(isPolled ? "start" : "device", { name })}
              />
            )}
        </Loaded>
      )}
    </>
  );
}

function AddTags({ outline, device, onDone }: { outline: OutlineView; device: string; onDone(): void }): VNode {
  const t = importTexts();
  const [byHand, setByHand] = useState(false);
  return (
    <>
      <ImportPanel outline={outline} device={device} onApplied={onDone} />
      <div class="actions">
        <button type="button" onClick={() => setByHand(true)}>{t.byHand}</button>
        <button type="button" onClick={onDone}>{t.skip}</button>
      </div>
      {byHand && (
        <TagDialog
          base={outline.version}
          fields={outline.fields.tag}
          device={device}
          onApplied={onDone}
          onClose={() => setByHand(false)}
        />
      )}
    </>
  );
}

function Values({ device }: { device: string }): VNode {
  const [t, words] = [importTexts(), editorTexts()];
  const tags = useAnswer<TagView[]>(`/api/tags${query({ device, limit: VALUES_SHOWN })}`).data;
  const readings = useReadings(tags?.map(({ name }) => name) ?? []);
  return (
    <>
      {tags?.length === 0 ? <Empty title={words.noTags}>{words.noTagsHint}</Empty> : (
        <div class="panel flush">
          <table class="guide-values">
            <tbody>
              {tags?.map((tag) => {
                const reading = readings.get(tag.name) ?? tag;
                return (
                  <tr key={tag.name}>
                    <td>
                      {tag.name} <span class="small muted">{said(tag, "description")}</span>
                    </td>
                    <td class="number">
                      <ValueText tag={tag} reading={reading} />
                    </td>
                    <td>
                      <QualityMark reading={reading} /> <span class="small muted">{said(reading, "reason")}</span>
                    </td>
                  </tr>
                );
              })}
            </tbody>
          </table>
        </div>
      )}
      <div class="row">
        <a class="button" href={link("start", { name: device })}>{t.steps[1]}</a>
        <a class="button" href={link("start")}>{t.another}</a>
        <span class="grow" />
        <a class="button" href={link("tags", { device })}>{t.allTags}</a>
        <a class="button" href={link("")}>{t.finish}</a>
      </div>
    </>
  );
}
