import type { VNode } from "preact";
import type { TokenView, UserView } from "../../../gateway/access/api.ts";
import type { JournalView } from "../../server/shapes.ts";
import { place, query, setParams } from "../core/router.ts";
import { useAnswer } from "../core/use_answer.ts";
import { asRecorded, userName } from "../core/user_name.ts";
import { chosenDays, DayInput } from "../parts/day_input.tsx";
import { Filter } from "../parts/filter.tsx";
import { Empty, Failure } from "../parts/layout.tsx";
import { OlderPages, useEntries } from "../parts/older_pages.tsx";
import { SearchBox } from "../parts/search_box.tsx";
import { Table } from "../parts/table.tsx";
import { withoutAnswered } from "./answered.ts";
import { EntryRow } from "./entry_row.tsx";
import { journalTexts } from "./texts.ts";

/** What happened in the plant, newest first. */
export function JournalPage(): VNode {
  const t = journalTexts();
  return <Entries title={t.title} path="/api/journal" kinds={t.kinds} />;
}

/** Who did what, sign-ins and changes of users among it. */
export function AuditPage(): VNode {
  const t = journalTexts();
  const users = useAnswer<UserView[]>("/api/users").data?.map(({ name }) => name) ?? [];
  const tokens = useAnswer<TokenView[]>("/api/tokens").data?.map(({ name }) => `token ${name}`) ?? [];
  const all = [...users, ...tokens, "admin token", "command line"];
  return <Entries title={t.audit} path="/api/audit" kinds={{ ...t.kinds, ...t.auditKinds }} users={all} />;
}

interface Props {
  title: string;
  path: string;
  kinds: Record<string, string>;
  users?: string[];
}

function Entries({ title, path, kinds, users = [] }: Props): VNode {
  const t = journalTexts();
  const { q = "", kind, user, before } = place.value.params;
  const filters = { q: asRecorded(q), kind, user, ...chosenDays() };
  const { entries, older, error } = useEntries<JournalView>(path, { filters, everyMs: before ? undefined : 2000 });
  return (
    <>
      <div class="row">
        <h1 class="grow">{title}</h1>
        <OlderPages older={older} />
        <a class="button" href={`${path}${query({ ...filters, format: "csv" })}`} download>CSV</a>
      </div>
      <div class="row">
        <SearchBox label={t.search} value={q} onSearch={(q) => setParams({ q, before: undefined })} />
        <Filter
          label={t.kind}
          all={t.allKinds}
          options={Object.entries(kinds)}
          value={kind}
          onChoose={(kind) => setParams({ kind, before: undefined })}
        />
        <Filter
          label={t.user}
          all={t.allUsers}
          options={users.map((name) => [name, userName(name)!])}
          value={user}
          onChoose={(user) => setParams({ user, before: undefined })}
        />
        <DayInput name="from" label={t.from} />
        <DayInput name="to" label={t.to} />
      </div>
      <Failure error={error} />
      {entries?.length === 0 && (
        <Empty title={t.none}>{Object.values(filters).some(Boolean) ? t.noMatchHint : t.noneHint}</Empty>
      )}
      <Table class="journal" heads={[t.time, t.kind, t.subject, t.details, t.outcome, t.user]}>
        {withoutAnswered(entries ?? []).map((entry) => <EntryRow key={entry.id} entry={entry} />)}
      </Table>
    </>
  );
}
