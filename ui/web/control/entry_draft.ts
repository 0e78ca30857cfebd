/** Turns a form of the Control page into a change of the site file. */
import type { Draft } from "../../../gateway/engineering/editing/draft.ts";
import { keyEdits } from "../editor/device_edits.ts";
import type { Values } from "../editor/schema_fields.tsx";

interface Entry {
  name: string;
  keys: Values;
}

/** With no `before` the entry is new. Only a derived tag has history, which a rename takes along. */
export function entryDraft(section: string, { before, after }: { before?: Entry; after: Entry }): Omit<Draft, "base"> {
  const path = [section, after.name];
  const isRenamed = before !== undefined && before.name !== after.name;
  if (section !== "derived") {
    const edits = keyEdits(path, { before: isRenamed ? undefined : before?.keys, keys: after.keys });
    return { edits: isRenamed ? [{ path: [section, before.name], remove: true }, ...edits] : edits };
  }
  const renames = isRenamed ? [{ from: `derived.${before.name}`, to: `derived.${after.name}` }] : [];
  const edits = keyEdits(path, { before: before?.keys, keys: after.keys });
  // An expression alone may be written as a text, which has no keys to change.
  const isText = Object.keys(before?.keys ?? {}).join() === "expression";
  return { renames, edits: isText && edits.length > 0 ? [{ path, value: {} }, ...keyEdits(path, after)] : edits };
}
