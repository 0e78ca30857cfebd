import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { OutlineView } from "../../server/routes/editor.ts";
import { link, place, query } from "../core/router.ts";
import { Notice } from "../parts/marks.tsx";
import { EditorTabs, Loaded } from "./frame.tsx";
import { ImportPanel } from "./import_panel.tsx";
import { importTexts } from "./import_texts.ts";
import { labelOf } from "./labels.ts";
import { editorTexts } from "./texts.ts";

export function ImportPage(): VNode {
  const t = importTexts();
  const given = place.value.params.device;
  const [applied, setApplied] = useState(false);
  const [device, setDevice] = useState(given ?? "");
  return (
    <>
      <EditorTabs current="import" />
      <Notice level="normal">
        {applied && (
          <>
            {editorTexts().applied} <a href={link("tags")}>{t.values}</a>
          </>
        )}
      </Notice>
      <Loaded<OutlineView> url="/api/editor">
        {(outline, reload) => (
          <>
            <ImportPanel outline={outline} device={given} onApplied={() => (setApplied(true), reload())} />
            <section class="panel row">
              <div class="grow">
                <h2>{t.export}</h2>
                <p class="muted">{t.exportHint}</p>
              </div>
              <select
                aria-label={labelOf("device")}
                value={device}
                onChange={(event) => setDevice(event.currentTarget.value)}
              >
                <option value="">{t.allDevices}</option>
                {outline.devices.map(({ name }) => <option key={name} value={name}>{name}</option>)}
              </select>
              {Object.entries({ xlsx: "Excel", csv: "CSV" }).map(([format, text]) => (
                <a key={format} class="button" download href={`/api/editor/export${query({ device, format })}`}>
                  {text}
                </a>
              ))}
            </section>
          </>
        )}
      </Loaded>
    </>
  );
}
