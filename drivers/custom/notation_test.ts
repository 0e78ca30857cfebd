import assert from "node:assert/strict";
import { charOf, parseFrameText, parseText } from "./notation.ts";

Deno.test("a frame is read as hex in the forms that manuals use, and otherwise as text", () => {
  for (const text of ["02 41 0d", "02410D", "0x02, 0x41, 0x0D", "02h 41h 0Dh", "<STX>A<cr>", "<02>A<0D>"]) {
    assert.deepEqual(parseFrameText(text), [2, 0x41, 13], text);
  }
  assert.match(parseFrameText("<STZ>").problem.en, /names no character <STZ>/);
  assert.match(parseFrameText("25℃").problem.en, /not ASCII/);
  for (const text of ["Q\\r\\n", "\\x02RD"]) assert.match(parseFrameText(text).problem.en, /as plain characters/);
  assert.deepEqual(parseText([0x5c, 0x72].map(charOf).join("")), [0x5c, 0x72]);
});

Deno.test("every byte can be written as text and read back", () => {
  const bytes = Array.from({ length: 256 }, (_, byte) => byte);
  assert.deepEqual(parseText(bytes.map(charOf).join("")), bytes);
});
