import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { link, query } from "../core/router.ts";
import { InputDialog } from "../parts/input_dialog.tsx";
import { partTexts } from "../parts/texts.ts";
import { pictureTexts } from "./texts.ts";
import { IMAGE_TYPES, importPicture, isExport, readExport, uploadImage } from "./upload.ts";

/** Takes a name, and a background or an exported picture if there is one, and opens the new picture for editing. */
export function NewPicture({ onClose }: { onClose(): void }): VNode {
  const t = pictureTexts();
  const [name, setName] = useState("");
  const [file, setFile] = useState<File>();
  const [sending, setSending] = useState(false);
  const [error, setError] = useState<string>();
  const choose = async (file?: File): Promise<void> => {
    setFile(file);
    const own = file && (isExport(file) ? (await readExport(file))?.name : file.name.replace(/\.\w+$/, ""));
    if (own) setName((name) => name || String(own).slice(0, 60));
  };
  const submit = async (): Promise<void> => {
    setSending(true);
    const { data, error } =
      await (file && !isExport(file)
        ? uploadImage(`/api/pictures${query({ name })}`, { method: "POST", file })
        : importPicture(name, file));
    setSending(false);
    setError(error);
    if (data) location.hash = link("pictures", { name: data.id, edit: 1 });
  };
  const button = (
    <button type="submit" class="primary" disabled={sending}>{sending ? partTexts().sending : t.create}</button>
  );
  return (
    <InputDialog title={t.add} buttons={button} error={error} onSubmit={submit} onClose={onClose}>
      <label class="field">
        {t.name}
        <input
          required
          data-focus
          maxLength={60}
          value={name}
          onInput={(event) => setName(event.currentTarget.value)}
        />
      </label>
      <label class="field">
        {t.file}
        <input
          class="file"
          type="file"
          accept={`${IMAGE_TYPES},.json`}
          onChange={(event) => choose(event.currentTarget.files?.[0])}
        />
        <span class="muted small">{t.fileHint}</span>
      </label>
    </InputDialog>
  );
}
