import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { RelayCabinetSummary } from "../../../gateway/control_room/relays/api.ts";
import type { Entry, EntryKind } from "../../../gateway/control_room/relays/entry.ts";
import { call, may } from "../core/api.ts";
import { link, replace } from "../core/router.ts";
import { FormDialog } from "../parts/form_dialog.tsx";
import { relayTexts } from "./texts.ts";

type Name = keyof Entry;

const SHARED: Name[] = ["name", "model", "switches", "rated_operations", "rated_age", "fitted"];
const FIELDS: Record<EntryKind, Name[]> = {
  cabinet: [...SHARED, "place"],
  board: [...SHARED, "cabinet", "place", "columns"],
  relay: [...SHARED, "earlier_operations"],
};
const EXAMPLES: Entry = { rated_age: "10y, 540d", fitted: "YYYY-MM-DD", columns: 16 };

interface Props {
  kind: EntryKind;
  /** Nothing for a new one. */
  id?: string;
  entry?: Entry;
  /** What holds while a field is empty. */
  inherited?: Entry;
  /** The values that a new one starts with. */
  preset?: Entry;
  /** Of a new relay. */
  board?: string;
  removable?: boolean;
  /** A field that the site file has settled. */
  without?: Name;
}

/** For an engineer, the button that adds or changes an entry of the register. */
export function EntryButton(props: Props): VNode | null {
  const t = relayTexts();
  // The entry is kept as it was at the opening, so that the page's own refresh does not overwrite the typing.
  const [opened, setOpened] = useState<Props>();
  if (!may("engineer")) return null;
  const { kind, id } = props;
  return (
    <>
      <button type="button" aria-label={id && t.editOf(id)} onClick={() => setOpened(props)}>
        {id ? t.edit : t.add[kind]}
      </button>
      {opened && <EntryDialog {...opened} onClose={() => setOpened(undefined)} />}
    </>
  );
}

function EntryDialog({ onClose, ...props }: Props & { onClose(): void }): VNode {
  const t = relayTexts();
  const { kind, id, entry = {}, inherited, preset, board, removable, without } = props;
  const [removing, setRemoving] = useState(false);
  const submit = async ({ id: typed = "", ...fields }: Record<string, string>, action?: string) => {
    const name = id ?? (kind === "relay" ? `${board}.relay${typed.trim()}` : typed.trim());
    const url = `/api/register/${kind}/${encodeURIComponent(name)}`;
    if (action === "remove") {
      const answer = await call(url, { method: "DELETE" });
      if (answer.data && kind !== "board") replace(link("cabinets"));
      return answer;
    }
    if (!id && (await existing(kind)).includes(name)) return { error: t.taken(name) };
    if (kind === "relay") fields.spare ??= "";
    // Only what was changed is sent, so that a replacement recorded meanwhile keeps its date.
    const changed = Object.entries(fields).filter(([name, text]) => text !== String(entry[name as Name] ?? ""));
    return call(url, { method: "PUT", body: Object.fromEntries(changed) });
  };
  const others = removable &&
    (removing
      ? <button key="sure" type="submit" value="remove">{t.reallyRemove}</button>
      : <button key="ask" type="button" onClick={() => setRemoving(true)}>{t.remove}</button>);
  return (
    <FormDialog title={id ? t.editOf(id) : t.add[kind]} verb={t.save} {...{ submit, others, onClose }}>
      <div class="entry-fields">
        {!id && (
          <label class="field">
            {t.identifier[kind]}
            <input name="id" required maxLength={128} data-focus />
          </label>
        )}
        {FIELDS[kind].filter((name) => name !== without).map((name) => (
          <label class="field" key={name}>
            {t.fields[name]}
            <input
              name={name}
              maxLength={200}
              defaultValue={String(entry[name] ?? preset?.[name] ?? "")}
              placeholder={String(inherited?.[name] ?? EXAMPLES[name] ?? "")}
            />
          </label>
        ))}
      </div>
      {kind === "relay"
        ? (
          <label class="row">
            <input type="checkbox" name="spare" value="true" defaultChecked={entry.spare} />
            {t.fields.spare}
          </label>
        )
        : <p class="muted small">{t.handedDown}</p>}
    </FormDialog>
  );
}

/** Adding something under a name that is in use would change the other. */
async function existing(kind: EntryKind): Promise<string[]> {
  const cabinets = (await call<RelayCabinetSummary[]>("/api/cabinets")).data ?? [];
  const boards = cabinets.flatMap(({ boards }) => boards);
  if (kind === "relay") return boards.flatMap(({ id, relays }) => relays.map(({ number }) => `${id}.relay${number}`));
  return (kind === "board" ? boards : cabinets).map(({ id }) => id);
}
