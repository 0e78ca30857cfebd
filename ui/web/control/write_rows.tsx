import type { VNode } from "preact";
import { labelOf } from "../editor/labels.ts";
import { Input } from "../editor/schema_fields.tsx";
import { controlTexts } from "./texts.ts";

export type Write = [tag: string, value: string];

/** A schedule's tags and their values, in order. */
export function WriteRows({ writes, onChange }: { writes: Write[]; onChange(writes: Write[]): void }): VNode {
  const t = controlTexts();
  return (
    <fieldset class="form-grid write-rows">
      <legend>{labelOf("write")}</legend>
      {writes.map(([tag, value], index) => (
        <div key={index} class="row">
          <Input
            name="tag"
            required
            offers="writable"
            value={tag}
            onInput={(text) => onChange(writes.with(index, [text, value]))}
          />
          <Input name="value" required value={value} onInput={(text) => onChange(writes.with(index, [tag, text]))} />
          <button type="button" disabled={writes.length === 1} onClick={() => onChange(writes.toSpliced(index, 1))}>
            {t.removeWrite}
          </button>
        </div>
      ))}
      <div>
        <button type="button" onClick={() => onChange([...writes, ["", ""]])}>{t.addWrite}</button>
      </div>
    </fieldset>
  );
}
