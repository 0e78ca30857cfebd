import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import * as fc from "fast-check";
import { inspectImage } from "./image.ts";
import { PictureError } from "./picture.ts";

const PNG = Buffer.from(
  "iVBORw0KGgoAAAANSUhEUgAAAAIAAABkAQAAAACEYNzOAAAADElEQVR4nGNgGB4AAADIAAGtQHYiAAAAAElFTkSuQmCC",
  "base64",
);
/** An EXIF segment that holds a thumbnail's frame, a table, and the frame of 640 by 480. */
const JPEG = Buffer.from(
  "ffd8 ffe1000bffc00011080010 0010 ffc4000400 00 ffc2000b0801e00280011100 ffd9".replaceAll(" ", ""),
  "hex",
);
const svg = (attributes, rest = "") =>
  Buffer.from(`<svg xmlns="http://www.w3.org/2000/svg" ${attributes}>${rest}</svg>`);

Deno.test("an image's type and size come from its content", async () => {
  const illustrator = `\uFEFF<?xml version="1.0"?><!DOCTYPE svg [<!ENTITY ns_svg "http://www.w3.org/2000/svg">]>
    <svg xmlns="&ns_svg;" width="2in" height="72pt"><text>${"가".repeat(20_000)}</text></svg>`;
  for (
    const [bytes, type, width, height] of [
      [PNG, "image/png", 2, 100],
      [JPEG, "image/jpeg", 640, 480],
      [svg('width="100%" height="100%" viewBox="-5,-5 30 20.5"'), "image/svg+xml", 30, 20.5],
      [Buffer.from(illustrator), "image/svg+xml", 192, 96],
    ]
  ) assert.deepEqual(await inspectImage(bytes), { type, width, height });
});

Deno.test("what a browser could not show is refused, with the reason", async () => {
  const huge = Buffer.from(PNG);
  huge.writeUInt32BE(1e6, 16);
  const swelling = `<!DOCTYPE svg [<!ENTITY a "ha"><!ENTITY b "&a;&a;">]>${svg('viewBox="0 0 1 1"', "&b;")}`;
  for (
    const [bytes, message] of [
      ["", /not a PNG, JPEG or SVG/],
      ["GIF89a", /not a PNG, JPEG or SVG/],
      [PNG.subarray(0, 50), /PNG file is damaged/],
      [JPEG.subarray(0, -1), /JPEG file is damaged/],
      [huge, /over 50 million/],
      ["<html><body/></html>", /does not start with <svg/],
      [svg(""), /neither a viewBox/],
      [svg('viewBox="0 0 1 1"', "\n<g>"), /SVG: 2:\d+/],
      [svg('viewBox="0 0 1 1"', "<g>".repeat(300)), /nested/],
      [swelling, /undefined entity/],
    ]
  ) await assert.rejects(inspectImage(Buffer.from(bytes)), { kind: "not_image", message });
});

Deno.test("any bytes after an image's first few give a size or a refusal", async () => {
  const starts = fc.constantFrom(PNG.subarray(0, 16), JPEG.subarray(0, 3), Buffer.from("<svg"));
  await fc.assert(
    fc.asyncProperty(starts, fc.uint8Array({ maxLength: 40 }), async (start, rest) => {
      const result = await inspectImage(Buffer.concat([start, rest])).catch((error) => error);
      return result instanceof PictureError || result.width > 0;
    }),
    { seed: 1, numRuns: 300 },
  );
});
