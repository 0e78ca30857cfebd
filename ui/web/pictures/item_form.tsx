import type { VNode } from "preact";
import { useId } from "preact/hooks";
import type { Item } from "../../../gateway/control_room/pictures/picture.ts";
import type { TagView } from "../../server/shapes.ts";
import { query } from "../core/router.ts";
import { useAnswer } from "../core/use_answer.ts";
import { ChoiceButtons } from "../parts/choice_buttons.tsx";
import { unlessFocused } from "../parts/unless_focused.ts";
import { DECIMAL } from "../tags/write_dialog.tsx";
import { captionOf } from "./draft.ts";
import { pictureTexts } from "./texts.ts";

interface Props {
  item: Item;
  tag?: TagView;
  onChange(changes: Partial<Item>): void;
  onRemove(): void;
  onClose(): void;
}

/** The settings of one item. */
export function ItemForm({ item, tag, onChange, onRemove, onClose }: Props): VNode {
  const t = pictureTexts();
  const words = (key: "label" | "layer" | "on" | "off", value?: string): VNode => (
    <Field
      label={t[key]}
      value={value}
      maxLength={60}
      onText={(text) => onChange({ [key]: text.trim() || undefined })}
    />
  );
  return (
    <section class="panel stack side">
      <h2>{captionOf({ ...item, label: undefined })}</h2>
      {words("label", item.label)}
      {item.kind === "lamp" && words("on", item.on)}
      {item.kind === "lamp" && words("off", item.off)}
      {item.kind === "write" && <ValueField item={item} tag={tag} onChange={onChange} />}
      {item.kind === "command" && <FeedbackField item={item} onChange={onChange} />}
      {words("layer", item.layer)}
      <div class="row">
        <button type="button" class="grow" onClick={onClose}>{t.back}</button>
        <button type="button" onClick={onRemove}>{t.remove}</button>
      </div>
    </section>
  );
}

function ValueField(
  { item, tag, onChange }: Pick<Props, "tag" | "onChange"> & { item: Extract<Item, { kind: "write" }> },
): VNode {
  const label = `${pictureTexts().value}${tag?.unit ? ` (${tag.unit})` : ""}`;
  if (tag?.type === "bool") {
    return (
      <div class="field" role="group" aria-label={label}>
        {label}
        <ChoiceButtons
          choices={[true, false]}
          chosen={item.value}
          textOf={(value) => value ? "ON" : "OFF"}
          onChoose={(value) => onChange({ value })}
          grow
        />
      </div>
    );
  }
  // What is not a number stays a text, which the gateway refuses to save.
  const take = (text: string): void =>
    onChange({ value: tag?.type !== "string" && DECIMAL.test(text.trim()) ? Number(text) : text });
  return <Field label={label} value={String(item.value)} maxLength={256} onText={take} />;
}

function FeedbackField(
  { item, onChange }: Pick<Props, "onChange"> & { item: Extract<Item, { kind: "command" }> },
): VNode {
  const list = useId();
  const { data: tags = [] } = useAnswer<TagView[]>(
    `/api/tags${query({ q: item.tag ?? `${item.device}.`, limit: 50 })}`,
  );
  const take = (text: string): void => onChange({ tag: text.trim() || undefined });
  return (
    <>
      <Field label={pictureTexts().feedback} value={item.tag} maxLength={256} list={list} onText={take} />
      <datalist id={list}>{tags.map(({ name }) => <option key={name} value={name} />)}</datalist>
    </>
  );
}

/** Keeps what is being typed, such as "1." or a last space, whatever is made of it. */
function Field(
  { label, value, onText, ...input }: {
    label: string;
    value?: string;
    maxLength: number;
    list?: string;
    onText(text: string): void;
  },
): VNode {
  return (
    <label class="field small">
      {label}
      <input
        type="text"
        {...input}
        ref={unlessFocused(value ?? "")}
        onInput={(event) => onText(event.currentTarget.value)}
      />
    </label>
  );
}
