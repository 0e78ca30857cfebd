import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { ControlPage as Page } from "../../server/routes/control.ts";
import type { TagView } from "../../server/shapes.ts";
import { may } from "../core/api.ts";
import { isLive, useReadings } from "../core/feed.ts";
import { place, query, setParams } from "../core/router.ts";
import { said } from "../core/said.ts";
import { useAnswer } from "../core/use_answer.ts";
import { Empty, Failure } from "../parts/layout.tsx";
import { PageButtons } from "../parts/page_buttons.tsx";
import { SearchBox } from "../parts/search_box.tsx";
import { tagTexts } from "../tags/texts.ts";
import { WriteDialog } from "../tags/write_dialog.tsx";
import { LinkCard, ScheduleCard } from "./control_cards.tsx";
import { type Editing, EntryDialog, FORM_KINDS } from "./entry_dialog.tsx";
import { HandDialog, type Switching } from "./hand_dialog.tsx";
import { switches } from "./hands.tsx";
import { type LiveTags, TagLine } from "./tag_line.tsx";
import { controlTexts } from "./texts.ts";

const PAGE_ENTRIES = 25;

export function ControlPage(): VNode {
  const t = controlTexts();
  const { q = "" } = place.value.params;
  const offset = Math.max(0, parseInt(place.value.params.offset ?? "") || 0);
  const url = `/api/control${query({ q, offset, limit: PAGE_ENTRIES })}`;
  const { data, error, current } = useAnswer<Page>(url, { everyMs: 1000, turn: switches.value });
  const { links = [], schedules = [], memory = [], expressions = [], tags = [], total = 0 } = data ?? {};
  const live = {
    tags: new Map(tags.map((tag) => [tag.name, tag])),
    readings: useReadings(tags.map(({ name }) => name)),
  };
  const [switching, setSwitching] = useState<Switching>();
  const [editing, setEditing] = useState<Editing>();
  const [writing, setWriting] = useState<TagView>();
  const handlers = (kind: Switching["kind"], { name, hand }: { name: string; hand?: object }) => ({
    live,
    current,
    onSwitch: () => setSwitching({ kind, name, toHand: !hand }),
    onEdit: () => setEditing({ kind, name }),
  });
  const editDerived = (kind: Editing["kind"], tag: string) => () =>
    setEditing({ kind, name: tag.replace(/^derived\./, "") });
  const derivedCards = (kind: "memory" | "expression", names: string[]): VNode | false =>
    names.length > 0 && (
      <>
        <h2>{t.lists[kind]}</h2>
        <div class="columns">
          {names.map((name) => (
            <TagCard key={name} name={name} live={live} onWrite={setWriting} onEdit={editDerived(kind, name)} />
          ))}
        </div>
      </>
    );
  return (
    <>
      <div class="row">
        <h1 class="grow">{t.title}</h1>
        {may("engineer") && FORM_KINDS.map((kind) => (
          <button
            key={kind}
            type="button"
            onClick={() => setEditing({ kind })}
          >
            {kind === "holidays" ? t.forms[kind] : `+ ${t.forms[kind]}`}
          </button>
        ))}
      </div>
      <div class="row">
        <SearchBox label={t.search} value={q} onSearch={(q) => setParams({ q, offset: undefined })} />
        {(total > PAGE_ENTRIES || offset > 0) && (
          <div class="joined">
            <PageButtons
              offset={offset}
              size={PAGE_ENTRIES}
              total={total}
              onTurn={(offset) => setParams({ offset: offset || undefined })}
            />
          </div>
        )}
      </div>
      <Failure error={error} />
      {data && total === 0 && <Empty title={q ? t.noMatch : t.none}>{!q && t.noneHint}</Empty>}
      {links.length > 0 && <h2>{t.links}</h2>}
      {links.map((link) => (
        <LinkCard
          key={link.name}
          link={link}
          {...handlers("link", link)}
          onEditSource={link.isExpression ? editDerived("expression", link.from) : undefined}
        />
      ))}
      {schedules.length > 0 && <h2>{t.schedules}</h2>}
      {schedules.map((schedule) => (
        <ScheduleCard key={schedule.name} schedule={schedule} {...handlers("schedule", schedule)} />
      ))}
      {derivedCards("memory", memory)}
      {derivedCards("expression", expressions)}
      {switching && <HandDialog {...switching} onClose={() => setSwitching(undefined)} />}
      {editing && <EntryDialog {...editing} onClose={() => setEditing(undefined)} />}
      {writing && <WriteDialog tag={writing} onClose={() => setWriting(undefined)} />}
    </>
  );
}

function TagCard(
  { name, live, onWrite, onEdit }: { name: string; live: LiveTags; onWrite(tag: TagView): void; onEdit(): void },
): VNode {
  const [words, tag] = [tagTexts(), live.tags.get(name)];
  return (
    <div class="panel row" data-name={name}>
      <div class="grow">
        <TagLine name={name} live={live} />
        <p class="muted small">{said(tag, "description")}</p>
      </div>
      {tag?.writable && may("operator") && (
        <button
          type="button"
          aria-label={words.writeTo(name)}
          disabled={!isLive.value}
          onClick={() => onWrite(tag)}
        >
          {words.write}
        </button>
      )}
      {may("engineer") && <button type="button" onClick={onEdit}>{controlTexts().edit}</button>}
    </div>
  );
}
