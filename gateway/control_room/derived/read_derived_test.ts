import assert from "node:assert/strict";
import { siteOf } from "../../../tests/support/site_of.ts";

const HEAD = `site: s
devices:
  plc:
    driver: modbus
    line: tcp://127.0.0.1:1502
    tags: { flow: { address: "holding:0", unit: L/min }, n: "holding:1", on: "coil:0" }
`;
const mistakesOf = (text) => siteOf(HEAD + text).then(() => "", ({ message }) => message);

Deno.test("a totaliser takes its time and unit from its rate, and adds a tag for each period", async () => {
  const { derived } = await siteOf(`${HEAD}derived: { big: derived.sum.day > 5, sum: { rate: plc.flow } }`);
  assert.equal(derived[0].rule.factor, 1 / 60_000);
  assert.deepEqual(derived.flatMap(({ tags }) => tags.map(({ name, type, unit }) => [name, type, unit])), [
    ["derived.sum", "float64", "L"],
    ["derived.sum.hour", "float64", "L"],
    ["derived.sum.day", "float64", "L"],
    ["derived.sum.incomplete", "bool", undefined],
    ["derived.big", "bool", undefined],
  ]);
});

Deno.test("a circle is one error, at its line, that names its tags", async () => {
  assert.equal(
    await mistakesOf("derived:\n  a: derived.b.day + 1\n  b: { counter: derived.a }\n  c: derived.a"),
    "site.yaml:8:6 derived.a: this is circular: derived.a -> derived.b -> derived.a " +
      "(a tag cannot be worked out from itself)",
  );
});

Deno.test("a chain of thousands is put in order", async () => {
  const lines = Array.from({ length: 5000 }, (_, n) => `  d${n}: ${n < 4999 ? `derived.d${n + 1}` : "plc.n"} + 1`);
  assert.equal((await siteOf(`${HEAD}derived:\n${lines.join("\n")}`)).derived[0].name, "derived.d4999");
});

Deno.test("each mistake in a derived tag or a shift is reported once, with what to try", async () => {
  for (
    const [text, mistake] of Object.entries({
      "derived: { a: derived.a }": /circular: derived.a -> derived.a/,
      "derived: { a: plc.flwo }": /did you mean plc.flow\?/,
      "derived: { a: flow }": /did you mean plc.flow\?/,
      "derived: { a: plc.flow-plc.n }": /put spaces round a minus/,
      "derived: { a: 1 +, b: derived.a }": /ends too soon/,
      "derived: { a: { unit: x } }": /does not say how/,
      "derived: { a: { rate: plc.flow, count: plc.on } }": /cannot stand beside/,
      "derived: { a: { rate: plc.n } }": /add per: 1h/,
      "derived: { a: { rate: plc.n, per: soon } }": /is not a time/,
      "derived: { a: { running: plc.n } }": /takes a bit/,
      "derived: { a: { counter: plc.on } }": /try count or running/,
      "derived: { a: { counter: plc.n, max_rate: 5 } }": /try 50\/s/,
      "derived: { a: { count: plc.on, rollover: 5 } }": /rollover is not for count/,
      "derived: { a: { count: plc.on, shift: { history: false } } }": /has no shifts/,
      "derived: { a: { count: plc.on }, a.day: 1 }": /derived.a.day is already given/,
      "derived: { a: { expression: plc.on, alarm: { high: 1 } } }": /a bit has no high/,
      "shifts: { a: 06:10 }": /quarter of an hour/,
      "shifts: { a: 24:00 }": /not a time of day/,
      "shifts: { a: 6:00, b: 06:00 }": /same time as a/,
    })
  ) {
    const found = await mistakesOf(text);
    assert.match(found, mistake, text);
    assert.equal(found.split("\n").length, 1, found);
  }
});
