import assert from "node:assert/strict";
import { SimulatedClock } from "../../gateway/engineering/simulation/simulated_clock.ts";
import { bytesOf, testVectors } from "../../tests/support/skip.ts";
import { hexBytes } from "../hex.ts";
import { encodeMessage } from "./frames.ts";
import { decodeBody } from "./pccc.ts";
import { execute } from "./simulated_controller.ts";
import { simulateDf1 } from "./simulator.ts";
import { controllerOf, pointOf, TestBench } from "./test_bench.ts";

const WRITE = "01 00 0F 00 01 00 AA 02 07 89 00 00 05 00";
const framed = (hex, station) => hexBytes(encodeMessage(bytesOf(hex), { check: "crc", station }));
const DONE = framed("00 01 4F 00 01 00");

/** Returns a function that sends hex to the simulator and gives what comes back within `waitMs`. */
function connect(controllers) {
  const clock = new SimulatedClock();
  const heard = [];
  let take;
  const send = (frame) => void heard.push(hexBytes(frame));
  simulateDf1({ charMs: 0, send, after: clock.after.bind(clock), onBytes: (given) => take = given }, () => controllers);
  return async (hex, waitMs = 0) => {
    take(bytesOf(hex));
    await clock.advance(waitMs);
    return heard.splice(0).join(" ");
  };
}

function counted(options) {
  const controller = { ...controllerOf(options), writes: 0 };
  controller.memory.onWrite = () => controller.writes++;
  return controller;
}

testVectors("df1.vectors.json", "the published PLC-5 read gets the published reply", async (vectors) => {
  const [command, reply] = vectors.filter(({ name }) => name.startsWith("plc5-read-ascii"));
  const controller = controllerOf({ model: "plc5", station: 0x29, check: "bcc" });
  controller.memory.write({ area: "N10", offset: 30 }, new Uint8Array(Int16Array.from(reply.values).buffer));
  assert.equal(await connect([controller])(command.hex), `10 06 ${reply.hex}`);
});

Deno.test("the simulator follows the full-duplex rules", async () => {
  const controller = counted();
  const say = connect([controller]);
  assert.equal(await say("10 05"), "10 15");
  assert.equal(await say(framed(WRITE).replace("AA", "AB")), "10 15");
  assert.equal(await say("10 02 01", 600), "10 15");
  assert.equal(await say(framed(WRITE)), `10 06 ${DONE}`);
  assert.equal(await say("10 15"), DONE);
  assert.equal(await say("10 05"), "10 06");
  assert.equal(await say(framed(WRITE), 10_000), "10 06 10 05 10 05 10 05");
  assert.equal(controller.writes, 1);
});

Deno.test("a simulated slave follows the half-duplex rules", async () => {
  const controller = counted({ duplex: "half" });
  const say = connect([controller]);
  const poll = "10 05 01 FF";
  assert.equal(await say(`${framed(WRITE, 2)} 10 05 02 FE ${framed(WRITE, 1).replace("AA", "AB")}`), "");
  assert.equal(await say(`${poll} ${framed(WRITE, 1)} ${framed(WRITE, 1)}`), "10 04 10 06 10 06");
  assert.equal(await say(`${poll} ${poll} 10 06 ${poll}`), `${DONE} ${DONE} 10 04`);
  assert.equal(controller.writes, 1);
  assert.equal(await say(`${framed("01 00 06 00 02 00 03", 1)} 10 15 ${poll}`), "10 06 10 04");
});

Deno.test("the simulator is silent without power, and answers as a bridge for a missing node", async () => {
  const controllers = [controllerOf({ station: 2 })];
  const say = connect(controllers);
  assert.equal(await say(framed(WRITE)), `10 06 ${framed("00 01 4F 02 01 00")}`);
  controllers.pop();
  assert.equal(await say(`10 05 ${framed(WRITE)}`, 10_000), "");
});

Deno.test("a controller refuses other models' commands, large sizes and missing memory", () => {
  const cases = [
    [{}, "0F", "01 00 00 01 00 07 00 07 00 02", "10"],
    [{}, "0F", "A2 EC 07 89 00 00", "00"],
    [{}, "0F", "A2 EE 07 89 00 00", "10"],
    [{ max_read_bytes: 82 }, "0F", "A2 54 07 89 00 00", "10"],
    [{}, "0F", "A2 04 09 91 00 00", "10"],
    [{}, "0F", "A2 02 07 89 C8 00", "10"],
    [{}, "0F", "AA 04 07 89 00 00 01 00", "10"],
    [{}, "0F", "A2 02", "10"],
    [{}, "01", "11 00 02", "10"],
    [{}, "06", "00 01 02", "00"],
    [{ model: "plc5" }, "0F", "A2 02 07 89 00 00", "10"],
    [{ model: "plc5" }, "0F", "01 00 00 01 00 06 07 00 02", "00"],
    [{ model: "plc5" }, "0F", "01 00 00 01 00 0F 00 07 00 00 02", "00"],
    [{ model: "plc5" }, "0F", "01 00 00 01 00 07 00 07 C8 02", "F0 06"],
    [{ model: "plc5" }, "0F", "01 01 00 01 00 07 00 07 00 02", "F0 0A"],
    [{ model: "plc5" }, "0F", "26 06 07 00 FF FF 01 00 06 07 C8 FF FF 01 00", "F0 06"],
  ];
  for (const [options, cmd, data, expected] of cases) {
    const controller = counted(options);
    controller.memory.setHoles([{ area: "N7", offset: 400, length: 2 }]);
    const reply = execute(decodeBody(bytesOf(`01 00 ${cmd} 00 01 00 ${data}`)), controller);
    assert.equal(hexBytes(Uint8Array.of(reply.sts, ...reply.sts ? reply.data : [])), expected, data);
    assert.equal(controller.writes, 0);
  }
});

Deno.test("every file type of every model is written once, where the driver reads it", async () => {
  const common = ["N7:999", "N300:255", "F8:1", "F20:300", "B3:1", "T4:2.PRE", "C5:300.ACC", "R6:1.POS", "ST10:3"];
  const own = { slc: ["O:4.2", "A11:1"], micrologix: ["L9:2", "S:30"], plc5: ["O:017", "D12:0"] };
  for (const [model, addresses] of Object.entries(own)) {
    for (const duplex of ["full", "half"]) {
      const controller = Object.assign(counted({ model, duplex }), { areas: ["F20", "ST10", "D12"] });
      const bench = new TestBench(new SimulatedClock(), { options: { model, duplex } }).simulate([controller]);
      for (const [i, address] of [...common, ...addresses].entries()) {
        const point = pointOf(address, bench.options);
        const length = { ST: 84, F8: 4, F2: 4, L9: 4 }[address.slice(0, 2)] ?? 2;
        const bytes = Uint8Array.from({ length }, (_, at) => at + 0x0f);
        assert.equal(await bench.write(address, bytes), undefined, address);
        assert.deepEqual(controller.memory.read({ ...point, length }), bytes, address);
        assert.equal(await bench.read(address, { length }), hexBytes(bytes), address);
        assert.equal(controller.writes, i + 1);
      }
    }
  }
});

Deno.test("a bit write touches no other bit", async () => {
  for (const model of ["slc", "plc5"]) {
    const controller = counted({ model });
    const bench = new TestBench(new SimulatedClock(), { options: { model } }).simulate([controller]);
    await bench.write("B3:2", [0x55, 0xaa]);
    await bench.write("B3/37", [1]);
    await bench.write("B3:2/15", [0]);
    assert.equal(await bench.read("B3:1", { length: 6 }), "00 00 75 2A 00 00");
    assert.equal(controller.writes, 3);
  }
});

Deno.test("the status follows the program and its fault", async () => {
  for (const model of ["slc", "micrologix", "plc5"]) {
    const controller = controllerOf({ model });
    const bench = new TestBench(new SimulatedClock(), { options: { model } }).simulate([controller]);
    const status = async () => {
      const image = bytesOf(await bench.read("status:running", { length: 24 }));
      return [...image.slice(0, 4), new TextDecoder().decode(image.slice(4)).replaceAll("\0", "")];
    };
    assert.deepEqual(await status(), [1, 0, 0, 0, "remote run"]);
    controller.running = false;
    assert.deepEqual(await status(), [0, 0, 0, 0, "remote program"]);
    controller.fault = 0x0156;
    assert.deepEqual((await status()).slice(0, 4), model === "plc5" ? [0, 1, 0, 0] : [0, 1, 0x56, 1]);
  }
});
