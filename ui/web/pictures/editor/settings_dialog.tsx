import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { DeviceView } from "../../../../gateway/core/views/views.ts";
import type { TemplateConfig } from "../../../../gateway/core/devices/config.ts";
import { toggled } from "../../core/toggled.ts";
import { useAnswer } from "../../core/use_answer.ts";
import { Dialog } from "../../parts/dialog.tsx";
import { SearchBox } from "../../parts/search_box.tsx";
import { partTexts } from "../../parts/texts.ts";
import type { Draft } from "./draft.ts";
import { drawingTexts } from "./texts.ts";

const SHOWN = 100;

interface Props {
  draft: Draft;
  onChange(changes: Partial<Draft>): void;
  onClose(): void;
}

/** The stations that a picture serves, and whether it is the start page. Both take effect when it is saved. */
export function SettingsDialog({ draft: { stations, start }, onChange, onClose }: Props): VNode {
  const t = drawingTexts();
  const [words, setWords] = useState("");
  const { data: devices = [] } = useAnswer<DeviceView[]>("/api/devices");
  const { data: templates = [] } = useAnswer<TemplateConfig[]>("/api/templates");
  const [before] = useState(stations);
  const all = new Map([...devices.map(({ name, description }) => [name, description] as const)]);
  for (const name of before) if (!all.has(name)) all.set(name, undefined);
  const listed = [...all].sort(([a], [b]) => Number(before.includes(b)) - Number(before.includes(a))).filter((device) =>
    device.join(" ").toLowerCase().includes(words.trim().toLowerCase())
  );
  const choose = (names: string[]): void =>
    onChange({ stations: [...all.keys()].filter((name) => names.includes(name)) });
  return (
    <Dialog title={t.settings} step="pick" onClose={onClose}>
      <label class="tick">
        <input type="checkbox" checked={start} onChange={() => onChange({ start: !start })} />
        {t.start}
      </label>
      <p class="muted small">{t.stationsHint}</p>
      <div class="row">
        <SearchBox label={t.searchDevices} value={words} onSearch={setWords} />
        {templates.filter(({ devices }) => devices.length > 1).map(({ name, devices }) => (
          <button
            key={name}
            type="button"
            onClick={() => choose(devices)}
          >
            {t.allOf(name)}
          </button>
        ))}
      </div>
      <div class="tag-picks station-picks">
        {listed.slice(0, SHOWN).map(([name, description]) => (
          <label key={name}>
            <input type="checkbox" checked={stations.includes(name)} onChange={() => choose(toggled(stations, name))} />
            <span>
              {name} <span class="muted small">{description}</span>
            </span>
          </label>
        ))}
      </div>
      <div class="actions">
        <button type="button" data-focus onClick={onClose}>{partTexts().close}</button>
      </div>
    </Dialog>
  );
}
