import assert from "node:assert/strict";
import { bytesOf, testVectors } from "../../tests/support/skip.ts";
import { decodeReply, decodeRequest, encodeReply, encodeRequest, measureAnswer, measureRequest } from "./frames.ts";

/** A variable that reads `length` bytes, or writes these bytes of memory. */
const variable = ([name, what]) =>
  typeof what === "number" ? { name, length: what } : { name, length: bytesOf(what).length, data: bytesOf(what) };
const request = (station, command, ...variables) => ({
  station,
  bcc: /^[rw]/.test(command),
  write: /^w/i.test(command),
  continuous: command.endsWith("B"),
  variables: variables.map(variable),
});

const REQUESTS = {
  "rss-word-bcc-request": request(32, "rSS", ["%MW100", 2]),
  "wsb-bcc-request": request(16, "wSB", ["%MW100", "1111 2222"]),
  "rss-two-words-request": request(1, "RSS", ["%MW020", 2], ["%PW001", 2]),
  "rss-dotted-name-request": request(1, "rSS", ["%MW20", 2], ["%QW0.0.1", 2]),
  "rsb-dwords-request": request(10, "RSB", ["%MD0", 8]),
  "wss-word-request": request(32, "WSS", ["%MW100", "E200"]),
  "wsb-one-word-request": request(1, "WSB", ["%DW000", "15AA"]),
  "log-read-p0-request": request(1, "RSB", ["%PW00000", 2]),
  "log-read-f0-request": request(1, "RSB", ["%FW00000", 2]),
  "log-write-d1-request": request(5, "WSB", ["%DW00001", "0000"]),
  "conveyor-read-request": request(0, "RSB", ["%MW000", 10]),
  "bit-write-request": request(0, "WSS", ["%MX0046", "01"]),
  "three-bit-write-request": request(0, "WSS", ["%MX0042", "01"], ["%MX0043", "00"], ["%MX011E", "00"]),
};
const data = (...blocks) => ({ data: blocks.map(bytesOf) });
const REPLIES = {
  "rss-word-bcc-reply": [data("F3A9")],
  "rss-nak-bcc-reply": [{ nak: "1132" }],
  "wss-bcc-reply": [data(), request(32, "wSS", ["%MW100", "E200"])],
  "rss-two-words-reply": [data("3412", "7856")],
  "rsb-dwords-reply": [data("78563412 F0DEBC9A")],
  "rsb-dwords-no-block-count-reply": [data("78563412 F0DEBC9A"), request(10, "rSB", ["%MD0", 8])],
  "wsb-one-word-reply": [data()],
  "log-read-p0-reply": [data("C300")],
  "log-read-f0-reply": [data("1110")],
  "log-write-d1-reply": [data()],
  "conveyor-read-reply": [data("2200 0000 0800 0000 0000")],
};

testVectors("cnet.vectors.json", "all 24 published Cnet reads and writes are encoded and decoded exactly", (all) => {
  const vectors = all.filter(({ dialect, name }) => dialect === "cnet" && !name.startsWith("monitor-"));
  assert.equal(vectors.length, 24);
  for (const { name, direction, hex, replyTo, flag } of vectors) {
    const frame = bytesOf(hex);
    if (direction === "request") {
      assert.equal(measureRequest(frame), frame.length, name);
      assert.deepEqual(decodeRequest(frame), REQUESTS[name], name);
      assert.deepEqual(encodeRequest(REQUESTS[name]), frame, name);
      continue;
    }
    const [reply, asked = REQUESTS[replyTo]] = REPLIES[name];
    assert.equal(measureAnswer(frame, asked), frame.length, name);
    assert.deepEqual(decodeReply(frame, asked), reply, name);
    if (!flag) assert.deepEqual(encodeReply(asked, reply), frame, name);
  }
});

testVectors("cnet.vectors.json", "monitor replies and frames of other dialects answer no Cnet request", (all) => {
  const others = all.filter(({ dialect, name }) => dialect !== "cnet" || name.startsWith("monitor-"));
  assert.equal(others.length, 23);
  for (const { name, hex } of others) {
    assert.ok(measureRequest(bytesOf(hex)) <= 0, name);
    for (const asked of Object.values(REQUESTS)) assert.ok(measureAnswer(bytesOf(hex), asked) <= 0, name);
  }
});

Deno.test("a reply of another station, type, case or size is no answer", () => {
  const asked = request(1, "RSB", ["%MW0", 4]);
  for (
    const other of [
      request(2, "RSB", ["%MW0", 4]),
      request(1, "RSS", ["%MD0", 4]),
      request(1, "rSB", ["%MW0", 4]),
      request(1, "RSB", ["%MB0", 3]),
      request(1, "RSB", ["%MW0", 6]),
    ]
  ) assert.ok(measureAnswer(encodeReply(other, { data: [new Uint8Array(other.variables[0].length)] }), asked) < 0);
});
