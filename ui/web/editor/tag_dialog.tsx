import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Draft } from "../../../gateway/engineering/editing/draft.ts";
import type { FormFields, TagPage } from "../../../gateway/engineering/editing/outline.ts";
import { Dialog } from "../parts/dialog.tsx";
import { Notice } from "../parts/marks.tsx";
import { partTexts } from "../parts/texts.ts";
import { ReviewDialog, sendDraft } from "./review_dialog.tsx";
import { Input, SchemaFields, type Values } from "./schema_fields.tsx";
import { editorTexts } from "./texts.ts";

const FIRST_KEYS = ["address", "type", "scale", "unit", "description"];
const SCALING_KEYS = "raw range square_root clamp offset scale_from valid no_value bits decimals states".split(" ");
const LIMITS = [
  "alarm_low_low",
  "alarm_low",
  "alarm_high",
  "alarm_high_high",
  "alarm_state",
  "alarm_states",
  "alarm_priority",
  "alarm_suppress_when",
];

interface Props {
  base: string;
  fields: FormFields;
  device: string;
  /** Nothing for a new one. */
  tag?: TagPage["tags"][number];
  onApplied(): void;
  onClose(): void;
}

/** A tag and its alarm. */
export function TagDialog({ base, fields, device, tag, onApplied, onClose }: Props): VNode {
  const t = editorTexts();
  const [typed, setName] = useState(tag?.name ?? "");
  const [values, setValues] = useState<Values>(tag?.keys ?? {});
  const [review, setReview] = useState<Draft>();
  const name = typed.trim().normalize();
  const renames = tag && name !== tag.name ? [{ from: `${device}.${tag.name}`, to: `${device}.${name}` }] : [];
  const submit = (event: Event): void => {
    event.preventDefault();
    const changed = Object.entries(values).filter(([key, text]) => text !== tag?.keys[key]);
    const keys = Object.fromEntries(changed.map(([key, text]) => [key, String(text).trim()]));
    setReview({ base, renames, tags: [{ device, name, keys, isNew: !tag }] });
  };
  if (review) {
    return (
      <ReviewDialog
        send={sendDraft(review)}
        onApplied={onApplied}
        onClose={() => setReview(undefined)}
      />
    );
  }
  const form = { fields, values, onChange: setValues };
  const rest = Object.keys(fields).filter((key) => ![...FIRST_KEYS, ...SCALING_KEYS, ...LIMITS].includes(key));
  const others = (ofAlarm: boolean): string[] => rest.filter((key) => key.startsWith("alarm_") === ofAlarm);
  const more = (title: string, keys: string[]): VNode => (
    <details open={keys === SCALING_KEYS && keys.some((key) => tag?.keys[key]) || undefined}>
      <summary>{title}</summary>
      <div class="form-grid">
        <SchemaFields {...form} keys={keys} />
      </div>
    </details>
  );
  return (
    <Dialog title={tag ? t.editTag(`${device}.${tag.name}`) : t.addTag} step="ask" onClose={onClose}>
      <form class="roomy stack" onSubmit={submit}>
        <div class="form-grid">
          <Input name="name" required value={typed} onInput={setName} />
          <SchemaFields {...form} keys={FIRST_KEYS} />
        </div>
        <Notice level="normal">{renames.length > 0 && t.renameHint}</Notice>
        {more(t.scaling, SCALING_KEYS)}
        {more(t.more, others(false))}
        <fieldset class="form-grid">
          <legend>
            {t.alarm} <span class="muted small">{t.limitHint}</span>
          </legend>
          <SchemaFields {...form} keys={LIMITS} />
        </fieldset>
        {more(t.moreAlarm, others(true))}
        <div class="actions form-foot">
          {tag && (
            <button
              type="button"
              class="apart"
              onClick={() => setReview({ base, tags: [{ device, name: tag.name, keys: null }] })}
            >
              {t.remove}
            </button>
          )}
          <button type="submit" class="primary">{t.review}</button>
          <button type="button" onClick={onClose}>{partTexts().cancel}</button>
        </div>
      </form>
    </Dialog>
  );
}
