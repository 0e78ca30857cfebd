/** The kinds of field in an item's settings. */
import type { ComponentChildren, VNode } from "preact";
import { useId, useState } from "preact/hooks";
import type { TagView } from "../../../server/shapes.ts";
import { said } from "../../core/said.ts";
import { unlessFocused } from "../../parts/unless_focused.ts";
import { TagOffers } from "../../tags/tag_offers.tsx";
import { DECIMAL } from "../../tags/write_dialog.tsx";
import { pictureTexts } from "../texts.ts";

interface FieldProps {
  label: string;
  value?: string;
  maxLength?: number;
  list?: string;
  placeholder?: string;
  onFocus?(): void;
  onText(text: string): void;
  /** A hint under it. */
  children?: ComponentChildren;
}

/** Keeps what is being typed, such as "1." or a last space, whatever is made of it. */
export function Field({ label, value, onText, children, ...input }: FieldProps): VNode {
  const id = useId();
  return (
    <div class="field small">
      <label for={id}>{label}</label>
      <input
        id={id}
        type="text"
        autocomplete="off"
        maxLength={256}
        {...input}
        ref={unlessFocused(value ?? "")}
        onInput={(event) => onText(event.currentTarget.value)}
      />
      {children}
    </div>
  );
}

interface TagProps {
  label: string;
  value?: string;
  tags: ReadonlyMap<string, TagView | undefined>;
  /** Offers only those that can be written. */
  writable?: boolean;
  /** What to offer while it is empty. */
  near?: string;
  onTag(name: string | undefined): void;
}

/** A tag's name, with those that match what is typed to choose from. */
export function TagField({ label, value, tags, writable, near, onTag }: TagProps): VNode {
  const list = useId();
  const [used, setUsed] = useState(false);
  const tag = tags.get(value ?? "");
  const isMissing = value !== undefined && tags.has(value) && !tag;
  return (
    <Field
      label={label}
      value={value}
      list={list}
      onFocus={() => setUsed(true)}
      onText={(text) => onTag(text.trim().normalize() || undefined)}
    >
      <span class={isMissing ? "mark fault" : "muted"}>
        {isMissing ? pictureTexts().missing : said(tag, "description")}
      </span>
      {used && <TagOffers id={list} words={value ?? near} writable={writable} />}
    </Field>
  );
}

interface SpanProps {
  labels: [low: string, high: string];
  value?: [number, number];
  /** What holds while both are empty. */
  usual?: [number, number];
  onSpan(span: unknown): void;
}

/** What is not a number stays a text, which the gateway refuses to save. */
export function SpanFields({ labels, value, usual, onSpan }: SpanProps): VNode {
  const ends: unknown[] = value ?? ["", ""];
  const take = (index: number, text: string): void => {
    const next = ends.with(index, DECIMAL.test(text.trim()) ? Number(text) : text.trim());
    onSpan(next.every((end) => end === "") ? undefined : next);
  };
  return (
    <div class="pair">
      {labels.map((label, index) => (
        <Field
          key={label}
          label={label}
          value={String(ends[index])}
          placeholder={String(usual?.[index] ?? "")}
          onText={(text) => take(index, text)}
        />
      ))}
    </div>
  );
}
