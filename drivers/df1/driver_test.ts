import assert from "node:assert/strict";
import { SimulatedClock } from "../../gateway/engineering/simulation/simulated_clock.ts";
import { siteOf } from "../../tests/support/site_of.ts";
import { hexBytes } from "../hex.ts";
import { df1Driver } from "./driver.ts";
import { controllerOf, optionsOf, TestBench } from "./test_bench.ts";

/** Changes, drops or follows with rubbish about one byte in 100, the same ones on every run. */
function lossy(seed) {
  const random = (below) => (seed = Math.imul(seed, 1664525) + 1013904223 >>> 0, Math.floor(seed / 2 ** 32 * below));
  // Control codes are the likeliest to mislead the link.
  const rubbish = () => random(2) ? random(256) : [0x10, 0x02, 0x03, 0x04, 0x05, 0x06, 0x15][random(7)];
  return (byte) => random(100) > 0 ? [byte] : [[], [rubbish()], [byte, rubbish()]][random(3)];
}

async function writeOverLossyLine(options, { detectsDuplicates, count }) {
  const controller = controllerOf(options);
  const effects = Array(count).fill(0);
  controller.memory.onWrite = (_, bytes) => effects[bytes[0] | bytes[1] << 8]++;
  const bench = new TestBench(new SimulatedClock(), { options, damage: lossy(1770) });
  bench.simulate([controller], { detectsDuplicates });
  let done = 0;
  for (let i = 0; i < count; i++) {
    const failure = await bench.write("N7:0", [i & 0xff, i >> 8]);
    if (!failure) assert.ok(effects[i] > 0 && ++done);
    assert.notEqual(failure?.kind, "refused");
  }
  const resends = bench.talk.match(/write/g).length - count;
  return { done, resends, twice: effects.filter((times) => times > 1).length, overlaps: bench.overlaps };
}

for (const duplex of ["full", "half"]) {
  for (const detectsDuplicates of [false, true]) {
    const detection = detectsDuplicates ? "on" : "off";
    Deno.test(`no write takes effect twice on a lossy ${duplex}-duplex line, duplicate detection ${detection}`, async () => {
      const options = { duplex, duplicate_detection: detectsDuplicates };
      const { done, resends, twice, overlaps } = await writeOverLossyLine(options, { detectsDuplicates, count: 1500 });
      assert.equal(twice, 0);
      assert.ok(done > 1000, `${done} done`);
      assert.equal(resends > 0, duplex === "full" || detectsDuplicates);
      if (duplex === "half") assert.equal(overlaps, 0);
    });
  }

  Deno.test(`writes do take effect twice on that ${duplex}-duplex line if duplicate detection is claimed falsely`, async () => {
    const options = { duplex, duplicate_detection: true };
    assert.ok((await writeOverLossyLine(options, { detectsDuplicates: false, count: 1500 })).twice > 0);
  });

  Deno.test(`reads on a lossy ${duplex}-duplex line mostly recover, and give no wrong value`, async () => {
    const controller = controllerOf({ duplex });
    const bench = new TestBench(new SimulatedClock(), { options: { duplex }, damage: lossy(6) }).simulate([controller]);
    let good = 0;
    for (let i = 0; i < 1000; i++) {
      const bytes = Uint8Array.of(i, i >> 8, 0x10, 0x06);
      controller.memory.write({ area: "N7", offset: 0 }, bytes);
      const result = await bench.read("N7:0", { length: 4 });
      if (!result.kind) assert.ok(result === hexBytes(bytes) && ++good);
    }
    assert.ok(good > 800, `${good} good`);
  });
}

Deno.test("the stated overhead is what a full-duplex read puts on the wire", async () => {
  for (const options of [{}, { check: "bcc" }, { model: "plc5" }]) {
    let chars = 0;
    const bench = new TestBench(new SimulatedClock(), { options, damage: (byte) => (chars++, [byte]) });
    await bench.simulate([controllerOf(options)]).read("N7:0", { length: 20 });
    assert.equal(chars, df1Driver.limits("N7", bench.options, "serial").overheadChars + 20);
  }
});

Deno.test("the status tags are implied unless turned off, and a PLC-5 has no fault code", () => {
  const names = (values) => df1Driver.implied(optionsOf(values)).map(({ name }) => name);
  assert.deepEqual(names({}), ["status.running", "status.fault", "status.fault_code", "status.mode"]);
  assert.equal(names({ model: "plc5" }).includes("status.fault_code"), false);
  assert.deepEqual(names({ status: false }), []);
});

Deno.test("a type that does not fit its element is a mistake in the site file", async () => {
  const site = (tag) => siteOf({ devices: { plc: { driver: "df1", line: "serial:///dev/ttyS0", tags: { tag } } } });
  await assert.rejects(site({ address: "T4:0.ACC", type: "int32" }), /would reach the next control word/);
  await assert.rejects(site({ address: "F8:0", type: "int16", writable: true }), /written 4 bytes at a time/);
  for (const tag of [{ address: "F8:0", type: "int16" }, { address: "ST9:0", writable: true }]) await site(tag);
});
