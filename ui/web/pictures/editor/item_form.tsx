import type { VNode } from "preact";
import type { Equipment, Gauge, Item, Link } from "../../../../gateway/control_room/pictures/picture.ts";
import type { TagView } from "../../../server/shapes.ts";
import { formatTagValue } from "../../core/format.ts";
import { toggled } from "../../core/toggled.ts";
import { ChoiceButtons } from "../../parts/choice_buttons.tsx";
import { DECIMAL } from "../../tags/write_dialog.tsx";
import { captionOf, isActive, isEquipment, isPlain, tagOf } from "../items.ts";
import { pictureTexts } from "../texts.ts";
import type { Catalogue } from "../use_catalogue.ts";
import { Field, SpanFields, TagField } from "./fields.tsx";
import { drawingTexts } from "./texts.ts";

const MAX_FACEPLATE_TAGS = 12;
const GAUGES = ["tank", "bar", "trend"];
const TURNS = [0, 90, 180, 270];

interface Props<T = Item> {
  item: T;
  tags: ReadonlyMap<string, TagView | undefined>;
  catalogue: Catalogue;
  onChange(changes: Record<string, unknown>): void;
}

/** The settings of one item. */
export function ItemForm(props: Props): VNode {
  const t = drawingTexts();
  const { item, tags, onChange } = props;
  const tag = tags.get(tagOf(item) ?? "");
  const words = (key: "label" | "labelKo" | "layer" | "on" | "off"): VNode => (
    <Field
      label={t[key]}
      value={(item as Partial<Record<typeof key, string>>)[key]}
      maxLength={60}
      onText={(text) => onChange({ [key]: text.trim() || undefined })}
    />
  );
  const tagField = (key: "tag" | "start" | "stop", label: string): VNode => (
    <TagField
      label={label}
      value={(item as Equipment)[key]}
      tags={tags}
      writable={key !== "tag"}
      near={item.kind === "command" ? `${item.device}.` : tag && `${tag.device}.`}
      onTag={(name) => onChange({ [key]: name })}
    />
  );
  const hasFaceplate = isEquipment(item) || GAUGES.includes(item.kind) || item.kind === "state";
  return (
    <>
      <h2>{isPlain(item) ? captionOf({ ...item, label: undefined }) : pictureTexts().kinds[item.kind]}</h2>
      {(hasFaceplate || item.kind === "pipe") && tagField("tag", item.kind === "pipe" ? t.flowTag : t.tag)}
      {(isEquipment(item) || item.kind === "pipe") && tag && <ActiveStates {...props} item={item} tag={tag} />}
      {item.kind !== "pipe" && words("label")}
      {isEquipment(item) && tagField("start", t.startTag)}
      {isEquipment(item) && (item.start ?? item.stop) && tagField("stop", t.stopTag)}
      {hasFaceplate && <FaceplateTags {...props} item={item as Gauge} near={tag && `${tag.device}.`} />}
      {GAUGES.includes(item.kind) && (
        <>
          <SpanFields
            labels={t.range}
            value={(item as Gauge).range}
            usual={tag?.range}
            onSpan={(range) => onChange({ range })}
          />
          <SpanFields labels={t.normal} value={(item as Gauge).normal} onSpan={(normal) => onChange({ normal })} />
        </>
      )}
      {isEquipment(item) && (
        <ChoiceButtons
          choices={TURNS}
          chosen={item.turn ?? 0}
          textOf={(turn) => `${turn}°`}
          onChoose={(turn) => onChange({ turn: turn || undefined })}
          grow
        />
      )}
      {item.kind === "link" && <Target {...props} item={item} />}
      {item.kind === "lamp" && words("on")}
      {item.kind === "lamp" && words("off")}
      {item.kind === "write" && <ValueField {...props} item={item} tag={tag} />}
      {item.kind === "command" && tagField("tag", t.feedback)}
      {"w" in item && words("labelKo")}
      {words("layer")}
    </>
  );
}

/** A number with no names is active above 0. */
function ActiveStates({ item, tag, onChange }: Props<Pick<Equipment, "active">> & { tag: TagView }): VNode | null {
  const values = tag.type === "bool" ? [1, 0] : Object.keys(tag.states ?? {}).map(Number);
  const active = values.filter((value) => isActive(item, { tag, reading: { ...tag, value } }));
  const toggle = (value: number): void => {
    const next = tag.type === "bool" ? [value] : toggled(active, value);
    onChange({ active: next.length > 0 ? next : undefined });
  };
  return values.length === 0 ? null : (
    <div class="field small" role="group" aria-label={drawingTexts().active}>
      {drawingTexts().active}
      <div class="joined states">
        {values.map((value) => (
          <button
            key={value}
            type="button"
            aria-pressed={active.includes(value)}
            onClick={() => toggle(value)}
          >
            {formatTagValue(tag.type === "bool" ? value === 1 : value, tag)}
          </button>
        ))}
      </div>
    </div>
  );
}

/** There is always an empty field for one more. */
function FaceplateTags({ item: { tags: names = [] }, tags, near, onChange }: Props<Gauge> & { near?: string }): VNode {
  const set = (index: number, name?: string): void => {
    const next = name ? names.toSpliced(index, 1, name) : names.toSpliced(index, 1);
    onChange({ tags: next.length > 0 ? next : undefined });
  };
  return (
    <>
      {[...names, undefined].slice(0, MAX_FACEPLATE_TAGS).map((name, index) => (
        <TagField
          key={index}
          label={drawingTexts().faceplateTag(index + 1)}
          value={name}
          tags={tags}
          near={near}
          onTag={(name) => set(index, name)}
        />
      ))}
    </>
  );
}

function Target({ item: { picture, device }, catalogue: { list = [] }, onChange }: Props<Link>): VNode {
  const stations = list.find(({ id }) => id === picture)?.stations;
  return (
    <>
      <label class="field small">
        {drawingTexts().target}
        <select
          value={picture ?? ""}
          onChange={(event) => onChange({ picture: event.currentTarget.value || undefined, device: undefined })}
        >
          <option value="" />
          {list.map(({ id, name }) => <option key={id} value={id}>{name}</option>)}
        </select>
      </label>
      {stations && (
        <label class="field small">
          {pictureTexts().station}
          <select
            value={device ?? ""}
            onChange={(event) => onChange({ device: event.currentTarget.value || undefined })}
          >
            <option value="">{pictureTexts().all}</option>
            {stations.map((name) => <option key={name}>{name}</option>)}
          </select>
        </label>
      )}
    </>
  );
}

function ValueField({ item, tag, onChange }: Props<Extract<Item, { kind: "write" }>> & { tag?: TagView }): VNode {
  const label = `${drawingTexts().value}${tag?.unit ? ` (${tag.unit})` : ""}`;
  if (typeof item.value === "boolean") {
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
  return <Field label={label} value={String(item.value)} onText={take} />;
}
