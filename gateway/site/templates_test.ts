import assert from "node:assert/strict";
import { siteOf } from "../../tests/support/site_of.ts";

const device = (unit, rest = "") =>
  `  d${unit}: { driver: modbus, options: { unit: ${unit} }, line: "tcp://127.0.0.1:1502", template: drive${rest} }`;
const siteText = (tags, ...devices) =>
  ["site: s", "templates:", "  drive:", "    tags:", ...tags.map((tag) => `      ${tag}`), "devices:", ...devices]
    .join("\n");
const mistakesOf = (text) => siteOf(text).then(() => [], ({ message }) => message.split("\n"));

Deno.test("a device has its template's tags, less those that it omits, with its own keys and tags on top", async () => {
  const { devices, templates } = await siteOf(siteText(
    ['speed: { address: "holding:0", unit: rpm }', 'amps: "holding:1"', 'raw: { address: "holding:5", count: 2 }'],
    device(1, ', omit: raw, tags: { speed: "holding:9", amps: { unit: A }, own: "coil:0" }'),
    device(2),
  ));
  assert.deepEqual(
    devices.flatMap(({ tags }) => tags.map((tag) => [tag.name, tag.address, tag.unit].join(" ").trim())),
    [
      "d1.speed holding:9 rpm",
      "d1.amps holding:1 A",
      "d1.own coil:0",
      "d2.speed holding:0 rpm",
      "d2.amps holding:1",
      "d2.raw.0 holding:5",
      "d2.raw.1 holding:6",
    ],
  );
  assert.deepEqual([templates[0].tags, templates[0].devices], [["speed", "amps", "raw.0", "raw.1"], ["d1", "d2"]]);
});

Deno.test("a mistake in a template is reported once, at the template's line", async () => {
  const mistakes = await mistakesOf(
    siteText(
      ['speed: "holding:x"', 'amps: { address: "holding:1", unti: A }'],
      device(1, ", tags: { speed: { unit: rpm }, amps: { scale: 2 } }"),
      device(2),
      device(3),
      "derived: { sum: d2.speed + d3.speed }",
    ),
  );
  assert.deepEqual(mistakes.map((line) => /^site.yaml:(\d+):\d+ (\S+):/.exec(line).slice(1).join(" ")), [
    "5 templates.drive.speed",
    "6 templates.drive.amps",
  ]);
});

Deno.test("a device's own mistakes are reported at the device, and a template that none uses is checked", async () => {
  const tags = ['speed: "holding:0"'];
  for (
    const [text, mistake] of [
      [siteText(tags, device(1, ", tags: { speed: { scale: x } }")), /^site.yaml:7:\d+ d1.speed: scale "x"/],
      [siteText(tags, device(1, ", omit: [sped]")), /^site.yaml:7:.*did you mean speed\?/],
      [siteText(tags, device(1, "s, tags: { speed: { unit: x } }")), /no template "drives" \(did you mean drive\?/],
      [siteText(["speed: { unti: rpm }"]), /^site.yaml:5:.*did you mean unit\?/],
    ]
  ) {
    const mistakes = await mistakesOf(text);
    assert.equal(mistakes.length, 1, mistakes.join("\n"));
    assert.match(mistakes[0], mistake);
  }
});
