/** Form fields made from the site file's schemas. Every value is text, as in the file. */
import type { VNode } from "preact";
import { useId } from "preact/hooks";
import type { FormFields } from "../../../gateway/engineering/editing/outline.ts";
import type { Worded } from "../../../messages/worded.ts";
import { said } from "../core/said.ts";
import { TagOffers } from "../tags/tag_offers.tsx";
import { labelOf } from "./labels.ts";
import { editorTexts } from "./texts.ts";

export type Values = Record<string, unknown>;

export interface Shape extends Partial<Worded<"description">> {
  type?: unknown;
  pattern?: string;
  enum?: (string | boolean)[];
  examples?: string[];
  default?: unknown;
  anyOf?: Shape[];
  properties?: Record<string, Shape>;
}

interface InputProps {
  name: string;
  shape?: Shape;
  required?: boolean;
  value: string;
  onInput(text: string): void;
  /** What to show for each of the shape's choices. */
  words?: Record<string, string>;
  /** It takes a tag's name, so those that match are offered. */
  offers?: "tags" | "writable";
}

export function Input({ name, shape = {}, required, value, onInput, words, offers }: InputProps): VNode {
  const t = editorTexts();
  const id = useId();
  const choices = shape.type === "boolean" ? ["true", "false"] : shape.enum?.map(String);
  const shown = (choice: string): string => (words ?? { true: t.yes, false: t.no })[choice] ?? choice;
  const fallback = t.byDefault(shape.default === undefined ? undefined : shown(String(shape.default)));
  const common = { id, required, value, "aria-describedby": `${id}-hint` };
  return (
    <div class="field" data-field={name} title={said(shape, "description")}>
      <label for={id} class={required ? "needed" : undefined}>{labelOf(name)}</label>
      {choices
        ? (
          <select {...common} onChange={(event) => onInput(event.currentTarget.value)}>
            {!(required && value) && <option value="">{fallback}</option>}
            {[...new Set([...choices, value])].filter(Boolean).map((choice) => (
              <option key={choice} value={choice}>{shown(choice)}</option>
            ))}
          </select>
        )
        : (
          <input
            {...common}
            list={`${id}-list`}
            placeholder={fallback || (shape.pattern?.includes("ms|") ? "500ms, 2s, 1m" : "")}
            autocomplete="off"
            spellcheck={false}
            onInput={(event) => onInput(event.currentTarget.value)}
          />
        )}
      {offers && <TagOffers id={`${id}-list`} words={value} writable={offers === "writable"} />}
      {shape.examples && (
        <datalist id={`${id}-list`}>{shape.examples.map((text) => <option key={text} value={text} />)}</datalist>
      )}
      <span id={`${id}-hint`} class="small muted">{said(shape, "description")?.replaceAll("`", "")}</span>
    </div>
  );
}

interface Props {
  fields: FormFields;
  keys?: string[];
  /** Of the labels' keys. */
  prefix?: string;
  values: Values;
  onChange(values: Values): void;
}

export function SchemaFields({ fields, keys = Object.keys(fields), prefix = "", values, onChange }: Props): VNode {
  return (
    <>
      {keys.filter((key) => fields[key]).map((key) => (
        <SchemaField
          key={key}
          name={prefix + key}
          shape={fields[key]!.schema as Shape}
          required={fields[key]!.required}
          value={values[key]}
          onChange={(value) => onChange({ ...values, [key]: value })}
        />
      ))}
    </>
  );
}

type FieldProps = Pick<InputProps, "name" | "required"> & {
  shape: Shape;
  value: unknown;
  onChange(value: unknown): void;
};

function SchemaField({ shape, value, onChange, ...rest }: FieldProps): VNode {
  const forms = [shape, ...shape.anyOf ?? []];
  const { properties } = forms.find(({ properties }) => properties) ?? {};
  if (properties) {
    const fields = Object.fromEntries(
      Object.entries(properties).map(([key, schema]) => [key, { schema, required: false }]),
    );
    // A mapping may be written as the value of its first key.
    const values = typeof value === "string" ? { [Object.keys(properties)[0]!]: value } : value as Values ?? {};
    return (
      <fieldset class="form-grid">
        <legend title={said(shape, "description")}>{labelOf(rest.name)}</legend>
        <SchemaFields fields={fields as FormFields} values={values} onChange={onChange} />
      </fieldset>
    );
  }
  const isList = forms.some(({ type }) => type === "array");
  const text = [value ?? []].flat().join(",");
  return <Input {...rest} shape={shape} value={text} onInput={(text) => onChange(isList ? text.split(",") : text)} />;
}
