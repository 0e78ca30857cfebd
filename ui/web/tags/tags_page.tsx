import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { DeviceView } from "../../../gateway/core/views/views.ts";
import type { TagView } from "../../server/shapes.ts";
import { formatCount } from "../core/format.ts";
import { link, place, query, setParams } from "../core/router.ts";
import { useAnswer } from "../core/use_answer.ts";
import { Filter } from "../parts/filter.tsx";
import { Empty, Failure } from "../parts/layout.tsx";
import { PageButtons } from "../parts/page_buttons.tsx";
import { SearchBox } from "../parts/search_box.tsx";
import { partTexts } from "../parts/texts.ts";
import { TagList } from "./tag_list.tsx";
import { tagTexts } from "./texts.ts";
import { WriteDialog } from "./write_dialog.tsx";

const PAGE_TAGS = 50;

/** The gateway searches and pages, so the page holds and follows 50 tags however many there are. */
export function TagsPage(): VNode {
  const t = tagTexts();
  const { q, device, group, quality } = place.value.params;
  const offset = Math.max(0, parseInt(place.value.params.offset ?? "") || 0);
  const url = `/api/tags${query({ q, device, group, quality, offset, limit: PAGE_TAGS })}`;
  const { data, headers, error, current } = useAnswer<TagView[]>(url, { everyMs: quality ? 3000 : undefined });
  const total = Number(headers?.get("x-total-count") ?? 0);
  const [writing, setWriting] = useState<TagView>();
  const beyondEnd = current && offset > 0 && offset >= total;
  useEffect(() => void (beyondEnd && setParams({ offset: undefined })), [beyondEnd]);
  return (
    <>
      <div class="row">
        <h1 class="grow">{t.title}</h1>
        <Pager offset={offset} total={total} />
      </div>
      <Filters />
      <Failure error={error} />
      {data?.length === 0 && (q || device || group || quality
        ? (
          <Empty title={t.noMatch}>
            <a href={link("tags")}>{t.showAll}</a>
          </Empty>
        )
        : <Empty title={t.none}>{t.noneHint}</Empty>)}
      {!!data?.length && <TagList tags={data} onWrite={setWriting} />}
      {total > PAGE_TAGS && <Pager offset={offset} total={total} />}
      {writing && <WriteDialog tag={writing} onClose={() => setWriting(undefined)} />}
    </>
  );
}

function Filters(): VNode {
  const t = tagTexts();
  const { q = "", device } = place.value.params;
  const devices = useAnswer<DeviceView[]>("/api/devices").data ?? [];
  const groups = useAnswer<string[]>(`/api/groups${query({ device })}`).data ?? [];
  const qualities = Object.entries({ "stale,bad": t.notGood, ...partTexts().quality });
  const bound = (param: string): { value?: string; onChoose(value: string): void } => ({
    value: place.value.params[param],
    onChoose: (value) => setParams({ [param]: value, offset: undefined }),
  });
  return (
    <div class="row">
      <SearchBox label={t.search} value={q} onSearch={(q) => setParams({ q, offset: undefined })} />
      <Filter
        {...bound("device")}
        label={t.device}
        all={t.allDevices}
        options={devices.map(({ name }) => [name, name])}
      />
      <Filter {...bound("group")} label={t.group} all={t.allGroups} options={groups.map((name) => [name, name])} />
      <Filter {...bound("quality")} label={t.quality} all={t.anyQuality} options={qualities} />
    </div>
  );
}

function Pager({ offset, total }: { offset: number; total: number }): VNode | null {
  const t = tagTexts();
  if (total === 0) return null;
  const end = Math.min(offset + PAGE_TAGS, total);
  const go = (offset: number): void => {
    setParams({ offset: offset > 0 ? offset : undefined });
    scrollTo(0, 0);
  };
  return (
    <div class="row pager">
      <span class="muted">{t.range(formatCount(offset + 1), formatCount(end), formatCount(total))}</span>
      {total > PAGE_TAGS && (
        <div class="joined">
          <PageButtons offset={offset} size={PAGE_TAGS} total={total} onTurn={go} />
        </div>
      )}
    </div>
  );
}
