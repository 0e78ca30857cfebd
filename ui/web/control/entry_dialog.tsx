import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Draft } from "../../../gateway/engineering/editing/draft.ts";
import type { OutlineView } from "../../server/routes/editor.ts";
import { keyEdits } from "../editor/device_edits.ts";
import { Loaded } from "../editor/frame.tsx";
import { ReviewDialog, sendDraft } from "../editor/review_dialog.tsx";
import { Input, SchemaFields, type Shape, type Values } from "../editor/schema_fields.tsx";
import { editorTexts } from "../editor/texts.ts";
import { InputDialog } from "../parts/input_dialog.tsx";
import { entryDraft } from "./entry_draft.ts";
import { controlTexts } from "./texts.ts";
import { type Write, WriteRows } from "./write_rows.tsx";

export const FORM_KINDS = ["link", "schedule", "memory", "expression", "holidays"] as const;

/** With no name, it adds one. */
export type Editing = { kind: typeof FORM_KINDS[number]; name?: string };

const SECTIONS = { link: "links", schedule: "schedules", memory: "derived", expression: "derived" } as const;
const KEYS = {
  link: ["on_bad", "deadband", "min_interval", "description"],
  schedule: ["at", "days", "dates", "catch_up", "description"],
  memory: ["memory", "min", "max", "unit", "decimals", "description", "states"],
  expression: ["expression", "unit", "decimals", "description", "states"],
  holidays: ["holidays"],
};

type Props = Editing & { onClose(): void };

/** The form of a link, a schedule, a memory tag, an expression or the holidays. */
export function EntryDialog(props: Props): VNode {
  const { kind, name } = props;
  return (
    <Loaded<OutlineView> url="/api/editor">
      {(outline) =>
        name && kind !== "holidays" && !Object.hasOwn(outline.sections[SECTIONS[kind]].entries, name)
          ? (
            <InputDialog
              title={name}
              buttons={null}
              error={controlTexts().gone(name)}
              onSubmit={() => {}}
              onClose={props.onClose}
            >
              {null}
            </InputDialog>
          )
          : <EntryForm {...props} outline={outline} />}
    </Loaded>
  );
}

function EntryForm({ kind, name: oldName, outline, onClose }: Props & { outline: OutlineView }): VNode {
  const [t, words, base] = [controlTexts(), editorTexts(), outline.version];
  const section = kind === "holidays" ? undefined : SECTIONS[kind];
  const { fields, entries } = section ? outline.sections[section] : { ...outline.holidays, entries: {} };
  const before = section ? oldName ? entries[oldName] : undefined : outline.holidays.keys;
  const [typed, setName] = useState(oldName ?? "");
  const [values, setValues] = useState<Values>(before ?? {});
  const [writes, setWrites] = useState(Object.entries(before?.write ?? { "": "" }) as Write[]);
  const [error, setError] = useState<string>();
  const [review, setReview] = useState<Draft>();
  const submit = (): void => {
    if (!section) return setReview({ base, edits: keyEdits([], { before, keys: values }) });
    const name = typed.trim().normalize();
    const tags = writes.map(([tag]) => tag.trim());
    const twice = tags.find((tag, index) => tags.indexOf(tag) < index);
    const mistake = name !== oldName && Object.hasOwn(entries, name) ? t.nameTaken(name) : twice && t.tagTwice(twice);
    setError(mistake);
    if (mistake) return;
    const write = Object.fromEntries(writes.map(([, value], index) => [tags[index], value]));
    const after = { name, keys: kind === "schedule" ? { ...values, write } : values };
    setReview({ base, ...entryDraft(section, { before: before && { name: oldName!, keys: before }, after }) });
  };
  if (review) return <ReviewDialog send={sendDraft(review)} onApplied={onClose} onClose={() => setReview(undefined)} />;
  const input = (key: string, more?: Shape) => ({
    shape: { ...fields[key]!.schema as Shape, ...more },
    value: String(values[key] ?? ""),
    onInput: (text: string) => setValues({ ...values, [key]: text }),
  });
  const remove = (): void => setReview({ base, edits: [{ path: [section!, oldName!], remove: true }] });
  const buttons = (
    <>
      {oldName && <button type="button" class="apart" onClick={remove}>{words.remove}</button>}
      <button type="submit" class="primary">{words.review}</button>
    </>
  );
  const needed = section === "derived" ? { ...fields, [kind]: { ...fields[kind]!, required: true } } : fields;
  return (
    <InputDialog
      title={[t.forms[kind], oldName].filter(Boolean).join(": ")}
      buttons={buttons}
      error={error}
      onSubmit={submit}
      onClose={onClose}
    >
      <div class="roomy form-grid control-form">
        {section && <Input name="name" required value={typed} onInput={setName} />}
        {kind === "link" && <Input name="link.from" required offers="tags" {...input("from")} />}
        {kind === "link" && <Input name="link.to" required offers="writable" {...input("to")} />}
        <SchemaFields fields={needed} keys={KEYS[kind]} values={values} onChange={setValues} />
        {kind === "schedule" && (
          <Input name="on_holidays" words={t.onHolidays} {...input("on_holidays", { default: "run" })} />
        )}
      </div>
      {kind === "schedule" && <WriteRows writes={writes} onChange={setWrites} />}
    </InputDialog>
  );
}
