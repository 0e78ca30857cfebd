import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { TokenView, UserView } from "../../../gateway/access/api.ts";
import type { TimelineEntry } from "../../server/shapes.ts";
import { AlarmHeading, PriorityFilter } from "../alarms/heading.tsx";
import { alarmTexts } from "../alarms/texts.ts";
import { call, may } from "../core/api.ts";
import { type Params, place, query, setParams } from "../core/router.ts";
import { useAnswer } from "../core/use_answer.ts";
import { asRecorded, userName } from "../core/user_name.ts";
import { chosenDays, DayInput } from "../parts/day_input.tsx";
import { Filter } from "../parts/filter.tsx";
import { FormDialog } from "../parts/form_dialog.tsx";
import { Empty, Failure } from "../parts/layout.tsx";
import { SearchBox } from "../parts/search_box.tsx";
import { Table } from "../parts/table.tsx";
import { partTexts } from "../parts/texts.ts";
import { useStill } from "../parts/use_still.ts";
import { withoutAnswered } from "./answered.ts";
import { EntryRow } from "./entry_row.tsx";
import { journalTexts } from "./texts.ts";
import { useEntries } from "./use_entries.ts";

const HOLD_MS = 5000;

/** What happened in the plant, newest first: alarms, notes, writes, commands, and changes of role. */
export function TimelinePage(): VNode {
  const t = journalTexts();
  const { event, priority, kind } = place.value.params;
  const [noting, setNoting] = useState(false);
  const ofAlarms = kind === "alarm";
  const filters = {
    ...chosenFilters(),
    synonyms: synonymsOf(place.value.params.q),
    ...ofAlarms && { kind: "alarm,note", event, priority },
  };
  const csv = ofAlarms
    ? `/api/alarms/history${query({ ...filters, kind: undefined, synonyms: undefined, format: "csv" })}`
    : undefined;
  return (
    <>
      <AlarmHeading current="alarm-history">
        {may("operator") && <button type="button" onClick={() => setNoting(true)}>{t.addNote}</button>}
        <a class="button" href={csv ?? `/api/timeline${query({ ...filters, format: "csv" })}`} download>CSV</a>
      </AlarmHeading>
      <Filters kinds={t.kinds}>
        {ofAlarms && (
          <>
            <Filter
              {...bound("event")}
              label={alarmTexts().event}
              all={alarmTexts().allEvents}
              options={Object.entries(alarmTexts().events)}
            />
            <PriorityFilter />
          </>
        )}
      </Filters>
      <Entries path="/api/timeline" filters={filters} />
      {noting && (
        <FormDialog
          title={t.addNote}
          verb={alarmTexts().verbs.note}
          submit={(body) => call("/api/notes", { method: "POST", body })}
          onClose={() => setNoting(false)}
        >
          <label class="field">
            {t.noteHint}
            <input name="comment" required maxLength={500} data-focus />
          </label>
        </FormDialog>
      )}
    </>
  );
}

/** Who did what, sign-ins and changes of users among it. */
export function AuditPage(): VNode {
  const t = journalTexts();
  const users = useAnswer<UserView[]>("/api/users").data?.map(({ name }) => name) ?? [];
  const tokens = useAnswer<TokenView[]>("/api/tokens").data?.map(({ name }) => `token ${name}`) ?? [];
  const all = [...users, ...tokens, "admin token", "command line"];
  return (
    <>
      <div class="row">
        <h1 class="grow">{t.audit}</h1>
        <a class="button" href={`/api/audit${query({ ...chosenFilters(), format: "csv" })}`} download>CSV</a>
      </div>
      <Filters kinds={{ ...t.kinds, ...t.auditKinds }}>
        <Filter
          {...bound("user")}
          label={t.user}
          all={t.allUsers}
          options={all.map((name) => [name, userName(name)!])}
        />
      </Filters>
      <Entries path="/api/audit" filters={chosenFilters()} />
    </>
  );
}

function chosenFilters(): Params {
  const { q = "", kind, user } = place.value.params;
  return { q: asRecorded(q), kind, user, ...chosenDays() };
}

/** The kinds, events and outcomes whose names on the page have a word of a search. */
function synonymsOf(q = ""): string {
  const names = [journalTexts().kinds, alarmTexts().events, alarmTexts().priorities, partTexts().outcome].flatMap(
    Object.entries<string>,
  );
  return [...new Set(q.split(/\s+/))].flatMap((word) =>
    names.filter(([, shown]) => shown.toLowerCase().split(" ").includes(word.toLowerCase())).map(([name]) =>
      `${word}=${name}`
    )
  ).join(" ");
}

function bound(param: string): { value?: string; onChoose(value: string): void } {
  return { value: place.value.params[param], onChoose: (value) => setParams({ [param]: value, before: undefined }) };
}

function Filters({ kinds, children }: { kinds: Record<string, string>; children: VNode | false }): VNode {
  const t = journalTexts();
  return (
    <div class="row alarm-filters">
      <SearchBox label={t.search} value={place.value.params.q ?? ""} onSearch={bound("q").onChoose} />
      <Filter {...bound("kind")} label={t.kind} all={t.allKinds} options={Object.entries(kinds)} />
      {children}
      <DayInput name="from" label={t.from} />
      <DayInput name="to" label={t.to} />
    </div>
  );
}

function Entries({ path, filters }: { path: string; filters: Params }): VNode {
  const t = journalTexts();
  const { before } = place.value.params;
  const { entries, older, error } = useEntries(path, { ...filters, before });
  const turn = (before?: string): void => (setParams({ before }), scrollTo(0, 0));
  return (
    <>
      <Failure error={error} />
      {entries?.length === 0 && (
        <Empty title={t.none}>{Object.values(filters).some(Boolean) ? t.noMatchHint : t.noneHint}</Empty>
      )}
      <Rows key={query({ ...filters, before })} entries={withoutAnswered(entries ?? [])} />
      {(before || older) && (
        <div class="joined pager">
          <button type="button" disabled={!before} onClick={() => turn()}>{partTexts().newest}</button>
          <button type="button" disabled={!older} onClick={() => turn(older)}>{partTexts().older}</button>
        </div>
      )}
    </>
  );
}

function Rows({ entries }: { entries: TimelineEntry[] }): VNode {
  const t = journalTexts();
  const { rows, handlers } = useStill(entries, { holdMs: HOLD_MS });
  return (
    <div {...handlers}>
      <Table class="journal" heads={[t.time, t.kind, t.subject, t.details, t.outcome, t.user]}>
        {rows.map((entry) => <EntryRow key={entry.id} entry={entry} />)}
      </Table>
    </div>
  );
}
