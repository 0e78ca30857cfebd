import assert from "node:assert/strict";
import { bytesOf, testVectors } from "../../tests/support/skip.ts";
import { asciiBytes, asciiText } from "../ascii.ts";
import { Loopback, optionsOf } from "../loopback.ts";
import { goldsecDriver } from "./driver.ts";

const goldsec = (options) => new Loopback(goldsecDriver, { options });
const command = (loop, name) => loop.link.command(loop.device.options, { ...loop.request, name, args: {} });

testVectors("cnet.vectors.json", "all 7 published GoldSec frames are sent and understood exactly", async (all) => {
  const vectors = all.filter(({ dialect }) => dialect === "goldsec-g5");
  const frames = (wanted) => vectors.filter(({ direction }) => direction === wanted).map(({ hex }) => bytesOf(hex));
  assert.equal(vectors.length, 7);
  const loop = goldsec({ hex_addresses: true });
  loop.memory("X0016", 4).set([1, 1, 0, 0]);
  assert.deepEqual(await loop.read("X0016", 4), [1, 1, 0, 0]);
  assert.deepEqual(await loop.read("X0016", 6), [1, 1, 0, 0, 0, 0]);
  assert.deepEqual([await command(loop, "run"), await command(loop, "stop")], [undefined, undefined]);
  assert.deepEqual(loop.requests, frames("request"));
  assert.deepEqual(loop.replies.toSpliced(1, 1), frames("reply"));
});

Deno.test("run and stop change the PLC's mode, and a probe only reads", async () => {
  const loop = goldsec();
  await command(loop, "stop");
  assert.equal(loop.device.running, false);
  await command(loop, "run");
  assert.equal(await loop.link.probe(loop.device.options, loop.request), undefined);
  assert.deepEqual([loop.device.running, loop.trace.at(-2)], [true, "> station 00: read 1 bit from X0000"]);
  assert.match((await command(loop, "constructor")).reason.en, /try run or stop/);
  assert.equal((await loop.write("Y0000", [1])).kind, "refused");
  assert.equal(loop.requests.length, 3);
});

Deno.test("nothing is sent that decimal and hex would read differently, unless an option says which", async () => {
  const loop = goldsec();
  assert.notEqual(loop.point("X0019").area, loop.point("x20").area);
  assert.ok(loop.point("X0019").readOnly);
  assert.throws(() => loop.point("X001A"), /hex_addresses/);
  assert.throws(() => loop.point("D100"), /not a GoldSec address/);
  assert.throws(() => optionsOf(goldsecDriver, { station: 10 }), /station_base/);
  for (const [base, text] of [["hex", "0CBRX001F01"], ["decimal", "12BRX001F01"]]) {
    const other = goldsec({ station: 12, station_base: base, hex_addresses: true });
    assert.deepEqual(await other.read("X1F", 1), [0]);
    assert.equal(asciiText(other.requests[0].subarray(1, -1)), text);
  }
});

Deno.test("a NAK from our station is a refusal whatever follows, and a wrong count is no answer", async () => {
  for (const [reply, kind] of [["\x150006\x03", "refused"], ["\x1501", "timeout"], ["\x0200BR110\x03", "timeout"]]) {
    const loop = goldsec();
    loop.joined = false;
    const result = loop.read("X0016", 4);
    loop.toHost(asciiBytes(reply));
    loop.wait();
    assert.equal((await result).kind, kind);
  }
  const loop = goldsec();
  loop.device.memory.setHoles([{ area: "X001", offset: 7, length: 1 }]);
  assert.equal((await loop.read("X0016", 4)).kind, "refused");
});
