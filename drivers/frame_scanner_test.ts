import assert from "node:assert/strict";
import * as fc from "fast-check";
import { FrameScanner, MORE, NONE } from "./frame_scanner.ts";

/** A frame is 1, a length, and that many bytes in all. */
function measure(bytes) {
  if (bytes[0] !== 1 || bytes[1] < 2) return NONE;
  return bytes.length >= bytes[1] ? bytes[1] : MORE;
}

Deno.test("every byte is handed over once and in order, and no more than three frames' worth is held", () => {
  const chunks = fc.array(fc.uint8Array({ max: 12, maxLength: 100, size: "max" }));
  fc.assert(
    fc.property(chunks, (chunks) => {
      const seen = [];
      const take = (bytes) => seen.push(...bytes);
      const scanner = new FrameScanner({ maxFrameBytes: 8, measure, onFrame: take, onStray: take });
      for (const chunk of chunks) {
        scanner.push(chunk);
        assert.ok(scanner.heldBytes <= 24);
      }
      scanner.flush();
      assert.deepEqual(seen, chunks.flatMap((chunk) => [...chunk]));
    }),
    { seed: 1 },
  );
});

Deno.test("an unfinished frame is given up only for a whole one behind it", () => {
  const frames = [];
  const scanner = new FrameScanner({ maxFrameBytes: 20, measure, onFrame: (frame) => frames.push([...frame]) });
  scanner.push(Uint8Array.of(1, 3));
  scanner.skipUnfinished();
  scanner.push(Uint8Array.of(7, 1, 19, 1, 3, 9));
  assert.deepEqual(frames, [[1, 3, 7]]);
  scanner.skipUnfinished();
  assert.deepEqual(frames, [[1, 3, 7], [1, 3, 9]]);
});
