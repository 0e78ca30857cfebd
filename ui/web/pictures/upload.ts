import type { Picture } from "../../../gateway/control_room/pictures/picture.ts";
import { type Answer, call } from "../core/api.ts";
import { pictureTexts } from "./texts.ts";

export const IMAGE_TYPES = "image/png,image/jpeg,image/svg+xml";
/** The gateway's limit. It hangs up on a larger file, which a browser reports as a network fault. */
const MAX_BYTES = 10 * 1024 * 1024;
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
