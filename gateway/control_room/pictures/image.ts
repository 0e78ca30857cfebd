import { Buffer } from "node:buffer";
import { say } from "./messages.ts";
import { type Image, PictureError } from "./picture.ts";
import { measureSvg } from "./svg.ts";

export const MAX_IMAGE_BYTES = 10 * 1024 * 1024;
/** A small file can unpack to more than a touch panel's memory. */
const MAX_PIXELS = 50e6;
const PNG_START = Buffer.from("\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "latin1");
const JPEG_START = Buffer.from([0xff, 0xd8, 0xff]);
const JPEG_END = Buffer.from([0xff, 0xd9]);
/** The markers from C0 to CF that do not start a frame. */
const JPEG_TABLES = [0xc4, 0xc8, 0xcc];
const MAX_JPEG_SEGMENTS = 10_000;

type Size = Pick<Image, "width" | "height">;

/** Judges a file by its content alone. Throws unless it is a whole PNG, JPEG or SVG. */
export async function inspectImage(content: Uint8Array): Promise<Omit<Image, "hash">> {
  const bytes = Buffer.from(content.buffer, content.byteOffset, content.length);
  const startsWith = (start: Buffer): boolean => start.equals(bytes.subarray(0, start.length));
  if (startsWith(PNG_START)) return { type: "image/png", ...checked(pngSize(bytes), "PNG") };
  if (startsWith(JPEG_START)) return { type: "image/jpeg", ...checked(jpegSize(bytes), "JPEG") };
  if (/^\s*</.test(bytes.toString("utf8", 0, 1024))) return { type: "image/svg+xml", ...await measureSvg(bytes) };
  throw new PictureError("not_image", say.notImage);
}

function checked(size: Size | undefined, format: string): Size {
  if (!size?.width || !size.height) {
    throw new PictureError("not_image", say.damaged({ format }));
  }
  if (size.width * size.height > MAX_PIXELS) {
    throw new PictureError(
      "not_image",
      say.tooManyPixels({ width: size.width, height: size.height, millions: MAX_PIXELS / 1e6 }),
    );
  }
  return size;
}

function pngSize(bytes: Buffer): Size | undefined {
  if (bytes.lastIndexOf("IEND") < PNG_START.length + 8) return undefined;
  return { width: bytes.readUInt32BE(16), height: bytes.readUInt32BE(20) };
}

function jpegSize(bytes: Buffer): Size | undefined {
  for (let at = 2, count = 0; at + 9 < bytes.length && bytes[at] === 0xff && count < MAX_JPEG_SEGMENTS; count++) {
    const marker = bytes[at + 1]!;
    if (marker >> 4 === 0xc && !JPEG_TABLES.includes(marker)) {
      if (bytes.lastIndexOf(JPEG_END) < at) return undefined;
      return { width: bytes.readUInt16BE(at + 7), height: bytes.readUInt16BE(at + 5) };
    }
    at += marker === 0xff ? 1 : 2 + bytes.readUInt16BE(at + 2);
  }
}
