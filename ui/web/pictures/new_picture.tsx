import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { link, query } from "../core/router.ts";
import { InputDialog } from "../parts/input_dialog.tsx";
import { partTexts } from "../parts/texts.ts";
import { pictureTexts } from "./texts.ts";
import { IMAGE_TYPES, uploadImage } from "./upload.ts";

/** Takes a name and an image, and opens the new picture for editing. */
export function NewPicture({ onClose }: { onClose(): void }): VNode {
  const t = pictureTexts();
  const [name, setName] = useState("");
  const [file, setFile] = useState<File>();
  const [sending, setSending] = useState(false);
  const [error, setError] = useState<string>();
  const choose = (file?: File): void => {
    setFile(file);
    if (file && !name) setName(file.name.replace(/\.\w+$/, "").slice(0, 60));
  };
  const submit = async (): Promise<void> => {
    setSending(true);
    const { data, error } = await uploadImage(`/api/pictures${query({ name })}`, { method: "POST", file: file! });
    setSending(false);
    setError(error);
    if (data) location.hash = link("pictures", { name: data.id, edit: 1 });
  };
  const button = (
    <button type="submit" class="primary" disabled={sending}>{sending ? partTexts().sending : t.upload}</button>
  );
  return (
    <InputDialog title={t.add} buttons={button} error={error} onSubmit={submit} onClose={onClose}>
      <label class="field">
        {t.file}
        <input
          class="file"
          type="file"
          data-focus
          required
          accept={IMAGE_TYPES}
          onChange={(event) => choose(event.currentTarget.files?.[0])}
        />
      </label>
      <label class="field">
        {t.name}
        <input required maxLength={60} value={name} onInput={(event) => setName(event.currentTarget.value)} />
      </label>
    </InputDialog>
  );
}
