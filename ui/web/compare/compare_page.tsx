import type { VNode } from "preact";
import type { TemplateConfig } from "../../../gateway/core/devices/config.ts";
import type { TemplateTable } from "../../server/routes/templates.ts";
import { link, place, query, replace, setParams } from "../core/router.ts";
import { useAnswer } from "../core/use_answer.ts";
import { Empty, Failure } from "../parts/layout.tsx";
import { PageButtons } from "../parts/page_buttons.tsx";
import { CompareTable } from "./compare_table.tsx";
import { compareTexts } from "./texts.ts";

/** How many are shown, and followed, at once. */
const PAGE = { device: 20, tag: 6 } as const;
type Side = keyof typeof PAGE;

/** The same tags across the devices of one template, live. */
export function ComparePage({ name }: { name: string }): VNode {
  const t = compareTexts();
  const { data, error } = useAnswer<TemplateConfig[]>("/api/templates");
  const used = data?.filter(({ devices }) => devices.length > 0);
  const template = used?.find((template) => template.name === name) ?? used?.[0];
  return (
    <>
      <div class="row">
        <h1 class="grow">{t.title}</h1>
        {template && (
          <label class="row muted">
            {t.template}
            <select
              value={template.name}
              onChange={(event) => replace(link("compare", { name: event.currentTarget.value }))}
            >
              {used!.map(({ name, description }) => (
                <option key={name} value={name}>{description ? `${name} · ${description}` : name}</option>
              ))}
            </select>
          </label>
        )}
      </div>
      <Failure error={error} />
      {used?.length === 0 && <Empty title={t.none}>{t.noneHint}</Empty>}
      {template && <Shown template={template} />}
    </>
  );
}

function Shown({ template }: { template: TemplateConfig }): VNode {
  const totals = { device: template.devices.length, tag: template.tags.length };
  const offsetOf = (side: Side): number => {
    const offset = parseInt(place.value.params[side] ?? "");
    return offset > 0 && offset < totals[side] ? offset : 0;
  };
  const part = query({
    device_offset: offsetOf("device"),
    device_limit: PAGE.device,
    tag_offset: offsetOf("tag"),
    tag_limit: PAGE.tag,
  });
  const { data, error } = useAnswer<TemplateTable>(`/api/templates/${encodeURIComponent(template.name)}${part}`);
  const paged = (["device", "tag"] as const).filter((side) => totals[side] > PAGE[side]);
  return (
    <>
      {paged.length > 0 && (
        <div class="row">
          {paged.map((side) => <Turner key={side} side={side} offset={offsetOf(side)} total={totals[side]} />)}
        </div>
      )}
      <Failure error={error} />
      {data && <CompareTable table={data} />}
    </>
  );
}

function Turner({ side, offset, total }: { side: Side; offset: number; total: number }): VNode {
  const t = compareTexts();
  const end = Math.min(offset + PAGE[side], total);
  const go = (offset: number): void => setParams({ [side]: offset > 0 ? offset : undefined });
  return (
    <div class="row grow">
      <div class="joined">
        <PageButtons offset={offset} size={PAGE[side]} total={total} onTurn={go} />
      </div>
      <span class="muted">{t.range[side](offset + 1, end, total)}</span>
    </div>
  );
}
