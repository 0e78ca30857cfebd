import type { Picture } from "../../../gateway/control_room/pictures/picture.ts";
import { type Answer, call } from "../core/api.ts";
import { pictureTexts } from "./texts.ts";

export const IMAGE_TYPES = "image/png,image/jpeg,image/svg+xml";
/** The gateway's limit. It hangs up on a larger file, which a browser reports as a network fault. */
const MAX_BYTES = 10 * 1024 * 1024;
const MAX_EXPORT_BYTES = 16 * 1024 * 1024;
const TIMEOUT_MS = 60_000;

export function uploadImage(
  url: string,
  { method, file }: { method: "POST" | "PUT"; file: File },
): Promise<Answer<Picture>> {
  if (file.size > MAX_BYTES) return Promise.resolve({ status: 413, error: pictureTexts().tooLarge });
  return call(url, {
    method,
    body: file,
    headers: { "content-type": "application/octet-stream" },
    timeoutMs: TIMEOUT_MS,
  });
}

export function isExport({ name }: File): boolean {
  return /\.json$/i.test(name);
}

/** Nothing unless the file is JSON, within the gateway's limit. */
export async function readExport(file: File): Promise<{ name?: unknown } | undefined> {
  return file.size > MAX_EXPORT_BYTES ? undefined : await new Response(file).json().catch(() => undefined);
}

/** With no file, the picture is blank. */
export async function importPicture(name: string, file?: File): Promise<Answer<Picture>> {
  const content = file ? await readExport(file) : { items: [] };
  if (!content) return { status: 400, error: pictureTexts().notPicture };
  return call("/api/pictures/import", { method: "POST", body: { ...content, name }, timeoutMs: TIMEOUT_MS });
}
