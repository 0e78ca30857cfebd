import assert from "node:assert/strict";
import { english } from "../../tests/support/english.ts";
import { asciiBytes, asciiText } from "../ascii.ts";
import { Loopback } from "../loopback.ts";
import { nakFailure } from "./codes.ts";
import { cnetDriver } from "./driver.ts";

const cnet = (options) => new Loopback(cnetDriver, { options: { bcc: false, ...options } });
const texts = (frames) => frames.map((frame) => asciiText(frame.subarray(1, -1)));

Deno.test("words are read as a range, and the image keeps the PLC's byte order", async () => {
  const loop = cnet({ station: 10 });
  loop.memory("D100", 4).set([0x78, 0x56, 0x34, 0x12]);
  assert.deepEqual(await loop.read("D100", 4), [0x78, 0x56, 0x34, 0x12]);
  assert.deepEqual(texts([...loop.requests, ...loop.replies]), ["0ARSB06%DW10002", "0ARSB010456781234"]);
  assert.equal(loop.trace[0], "> station 10: read 4 bytes from %DW100");
});

Deno.test("each write is one request that touches only its own bytes or bit", async () => {
  const loop = cnet({ bit_numbering: "hex" });
  let stores = 0;
  loop.device.memory.onWrite = () => stores++;
  for (const [address, bytes] of [["%MW0", [1, 2]], ["%MW1", [3, 4, 5, 6]], ["%MB3", [9]], ["M0000F", [1]]]) {
    assert.equal(await loop.write(address, bytes), undefined);
  }
  assert.deepEqual(texts(loop.requests), [
    "00WSS0104%MW00201",
    "00WSB04%MW10204030605",
    "00WSS0104%MB309",
    "00WSS0107%MX000F01",
  ]);
  assert.deepEqual([stores, await loop.read("%MB0", 6)], [4, [1, 0x82, 3, 9, 5, 6]]);
});

Deno.test("a bit with no settled name, half a word and a contact are never written", async () => {
  const loop = cnet();
  assert.match((await loop.write("M00010", [1])).reason.en, /bit_numbering/);
  assert.match((await loop.write("%MW0", [1])).reason.en, /whole words/);
  assert.match((await loop.write("T1", [1])).reason.en, /contact/);
  assert.deepEqual(loop.requests, []);
});

Deno.test("contacts are read individually", async () => {
  const loop = cnet();
  loop.memory("T9", 2).set([0, 1]);
  assert.deepEqual(await loop.read("T9", 2), [0, 1]);
  assert.deepEqual(texts(loop.requests), ["00RSS0204%TX905%TX10"]);
});

Deno.test("the largest requests and replies fit in 256 bytes", async () => {
  const loop = cnet({ bcc: true });
  const { maxBytes, maxWriteBytes } = cnetDriver.limits("D", loop.device.options, "serial");
  assert.equal((await loop.read("%DW1000000", maxBytes)).length, 120);
  assert.equal(await loop.write("%DW1000000", new Uint8Array(maxWriteBytes)), undefined);
  assert.equal((await loop.read("%TX65000", 16)).length, 16);
  assert.ok([...loop.requests, ...loop.replies].every((frame) => frame.length <= 256));
});

Deno.test("a hole is refused with the family's own code, in words", async () => {
  for (const [family, code] of [["xgb", "7132"], ["master-k", "2232"]]) {
    const loop = cnet({ family });
    loop.device.memory.setHoles([{ area: "D", offset: 2, length: 2 }]);
    const failure = { kind: "refused", reason: `the address is beyond the end of its area (Cnet NAK ${code})` };
    assert.deepEqual(english([await loop.read("D0", 4), await loop.write("D1", [0, 0])]), [failure, failure]);
  }
});

Deno.test("a NAK is read by family, and an unknown one is an ordinary refusal", () => {
  const nak = (code, family, write = false) => nakFailure(code, { family, write });
  assert.match(nak("7132", "glofa").reason.en, /does not start with %/);
  assert.equal(nak("6050", "glofa").transient, true);
  assert.equal(nak("0001", "glofa", true).kind, "bad_frame");
  assert.deepEqual(english(nak("4252", "xgk")), {
    kind: "refused",
    reason: "the PLC refused the request (Cnet NAK 4252)",
  });
});

Deno.test("the simulator refuses malformed requests as the manual says", () => {
  const codes = {
    "RSS0104%QW0": "1132",
    "RSS0104%MZ0": "0007",
    "RSS0204%MW004%MB0": "1332",
    "RSB04%MW03D": "1232",
    "WSS0104%MX002": "0011",
    "WSS0104%MW012": "0011",
  };
  for (const [text, code] of Object.entries(codes)) {
    const loop = cnet();
    loop.toDevice(asciiBytes(`\x0500${text}\x04`));
    assert.deepEqual(texts(loop.replies), [`00${text.slice(0, 3)}${code}`]);
  }
});
