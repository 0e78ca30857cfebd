import assert from "node:assert/strict";
import { parseFrameText } from "../../../drivers/custom/notation.ts";
import { testVectors } from "../../../tests/support/skip.ts";
import { proposeChecks } from "./propose_check.ts";

function proposed(frames) {
  const [best] = proposeChecks(frames.map((frame) => Uint8Array.from(parseFrameText(frame))));
  return best && Object.values(best).filter((value) => value !== undefined).join(" ");
}

Deno.test("the kind, range and byte order of a check are found from a few frames", () => {
  assert.equal(
    proposed(["11 03 00 6B 00 03 76 87", "01 03 00 00 00 01 84 0A"]),
    "crc16-modbus binary low-first 0 0 0 false false",
  );
  const ascii = [":1103006B00037E<CR><LF>", ":010300000001FB<CR><LF>", ":0A0104A100014F<CR><LF>"];
  assert.equal(proposed(ascii), "modbus-lrc hex 1 0 2 false false");
});

Deno.test("one short frame gives only doubtful proposals, and frames that disagree give none", () => {
  assert.match(proposed(["01 02 03", "01 02 03"]), /true$/);
  assert.equal(proposed(["11 03 00 6B 00 03 76 87", "01 03 00 00 00 01 84 0B", "02 55 13 77"]), undefined);
});

testVectors("cnet.vectors.json", "MELSEC's sum is found from its published frames", (vectors) => {
  const frames = vectors.filter(({ dialect, checksum }) => dialect === "melsec-format1" && checksum === "verified");
  assert.equal(proposed(frames.map(({ hex }) => hex)), "sum hex 1 0 0 false false");
});

Deno.test("DF1's BCC is found, with its doubled byte", () => {
  const frames = [
    "10 02 08 09 06 00 10 10 04 03 10 03 D2",
    "10 02 01 00 0F 00 01 00 01 00 00 02 00 07 00 07 1E 04 10 03 BC",
    "10 02 00 01 4F 00 01 00 10 10 00 FF FF 10 03 A1",
  ];
  assert.equal(proposed(frames), "negated-sum binary 2 2 0 true false");
});
