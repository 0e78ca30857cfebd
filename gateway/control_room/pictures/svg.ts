import { Buffer } from "node:buffer";
import { setImmediate } from "node:timers/promises";
import { SaxesParser } from "saxes";
import { MessageError, messageOf } from "../../../messages/error.ts";
import { plain } from "../../../messages/message.ts";
import { say } from "./messages.ts";
import { type Image, PictureError } from "./picture.ts";

const NAMESPACE = "http://www.w3.org/2000/svg";
/** This shares the scan thread, so it reads a little at a time. */
const SLICE_BYTES = 16 * 1024;
/** A multiple of three, so that the slices' base64 can be joined. */
const SEAL_SLICE_BYTES = 3 * 64 * 1024;
const MAX_DEPTH = 256;
const PIXELS: Record<string, number> = { "": 1, px: 1, pt: 96 / 72, pc: 16, in: 96, cm: 96 / 2.54, mm: 96 / 25.4 };

type Size = Pick<Image, "width" | "height">;

/** Checks that a browser can read the drawing, and gives its size. */
export async function measureSvg(bytes: Uint8Array): Promise<Size> {
  const parser = new SaxesParser({ xmlns: true });
  let size: Size | undefined;
  let depth = 0;
  parser.on("doctype", (doctype) => {
    // Illustrator names its namespaces by entities. One that is long or holds others could swell without end.
    for (const [, name, , text] of doctype.matchAll(/<!ENTITY\s+([\w.-]+)\s+(["'])([^"'&<]{0,256})\2/g)) {
      parser.ENTITIES[name!] = text!;
    }
  });
  parser.on("opentag", ({ local, uri, attributes }) => {
    if (++depth > MAX_DEPTH) throw new MessageError(say.tooDeep({ limit: MAX_DEPTH }));
    if (depth > 1) return;
    if (local !== "svg" || uri !== NAMESPACE) throw new MessageError(say.notSvg({ namespace: NAMESPACE }));
    size = sizeOf((name) => attributes[name]?.value ?? "");
  });
  parser.on("closetag", () => depth--);
  const decoder = new TextDecoder();
  try {
    for (let at = 0; at < bytes.length; at += SLICE_BYTES) {
      parser.write(decoder.decode(bytes.subarray(at, at + SLICE_BYTES), { stream: true }));
      await setImmediate();
    }
    parser.close();
  } catch (error) {
    const cause = error instanceof MessageError
      ? error.reason
      : plain(messageOf(error).en.slice(0, 200).replace(/\.$/, ""));
    throw new PictureError("not_image", say.badSvg({ cause }));
  }
  return size!;
}

/**
 * Puts a drawing inside another, as an image. A browser runs no script of an image, loads nothing for it and follows
 * none of its links. Unlike a response header, that still holds once the file is saved and opened from a disk.
 */
export async function sealSvg(content: Uint8Array, { width, height }: Size): Promise<Uint8Array> {
  const size = `width="${width}" height="${height}"`;
  const head =
    `<svg xmlns="${NAMESPACE}" ${size} viewBox="0 0 ${width} ${height}"><image ${size} href="data:image/svg+xml;base64,`;
  const tail = '"/></svg>';
  const sealed = Buffer.alloc(head.length + 4 * Math.ceil(content.length / 3) + tail.length);
  let written = sealed.write(head);
  for (let at = 0; at < content.length; at += SEAL_SLICE_BYTES) {
    written += sealed.write(Buffer.from(content.subarray(at, at + SEAL_SLICE_BYTES)).toString("base64"), written);
    await setImmediate();
  }
  sealed.write(tail, written);
  return sealed;
}

function sizeOf(attribute: (name: string) => string): Size {
  const stated = ["width", "height"].map((name) => {
    const [, number, unit = ""] = /^([\d.]+)([a-z]*)$/.exec(attribute(name).trim()) ?? [];
    return Number(number) * (PIXELS[unit] ?? NaN);
  });
  const box = attribute("viewBox").trim().split(/[\s,]+/).slice(2).map(Number);
  const size = [stated, box].find((pair) => pair.length === 2 && pair.every((side) => side > 0 && side < 1e9));
  if (!size) throw new MessageError(say.noSize);
  return { width: size[0]!, height: size[1]! };
}
