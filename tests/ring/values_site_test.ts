import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { parse, stringify } from "yaml";
import { draftFolder } from "../../gateway/engineering/editing/test_draft.ts";
import { formatProblem } from "../../gateway/formats/config/problems.ts";
import { readSite } from "../../gateway/site/read_site.ts";
import { scratchFolder } from "../support/twinline.ts";
import { readerOf } from "./shared_plc.ts";

const KEY = "k".repeat(32);
const cards = (host) => ({ a: `192.0.2.${host}`, b: `198.51.100.${host}` });
const RING = { key_file: "ring.key", stations: { test: cards(1), pumps: cards(2) } };
const plc = (tags, more) => ({ driver: "modbus", line: "tcp://127.0.0.1:1", tags, ...more });
const sharing = (share, devices) => ({ ring: { ...RING, share }, devices });

async function check(source, files = {}) {
  using folder = scratchFolder();
  for (const [name, text] of Object.entries({ "ring.key": KEY, ...files })) folder.write(name, text);
  const { site, problems } = await readSite(folder.write("site.yaml", { ring: RING, ...source }));
  return { site, said: problems.map(formatProblem) };
}

Deno.test("each mistake in sharing or reading says what to try", async () => {
  const words = (count) => ({ word: { address: "holding:0", count } });
  const cases = [
    [{ ring: undefined, devices: { far: readerOf("pumps") } }, /the site has none \(add ring/],
    [{ devices: { far: readerOf("pump") } }, /no station "pump" .*did you mean "?pumps/],
    [{ devices: { far: readerOf("test") } }, /this site's own station/],
    [{ devices: { far: { driver: "ring" } } }, /options is missing.*station: pump-house/],
    [{ devices: { far: readerOf("pumps", { line: "tcp://127.0.0.1:1" }) } }, /unknown key "line"/],
    [{ devices: { far: readerOf("pumps", { stale_after: "100ms" }) } }, /stale_after/],
    [{ devices: { far: readerOf("pumps"), again: readerOf("pumps") } }, /read by far already/],
    [sharing(["res.*"], { res: plc(words(1001)) }), /1001 tags fit, and a station shares at most 1000/],
    [sharing(["res.*"], { res: plc(words(600), { scan: "50ms" }) }), /12000 values a second/],
    [sharing(["tank.*"], { res: plc(words(2)) }), /warning.*no tag fits "tank.\*"/],
    [sharing(["far.*"], { far: readerOf("pumps") }), /warning.*not shared on/],
  ];
  for (const [source, pattern] of cases) {
    const { said } = await check(source);
    assert.equal(said.length, 1, said.join("\n"));
    assert.match(said[0], pattern);
  }
  const devices = { res: plc(words(1000), { scan: "100ms" }), far: readerOf("pumps") };
  const { site, said } = await check(sharing("res.*", devices));
  assert.deepEqual([said, site.ringDevices[0].staleAfterMs], [[], 3000]);
});

Deno.test("a plug-in that is named ring keeps its devices, even when it does not load", async () => {
  const plugin = readFileSync(new URL("../../docs/examples/thermo.js", import.meta.url), "utf8");
  const oven = { driver: "ring", line: "tcp://127.0.0.1:1", options: { station: 1 }, tags: { heat: "T0" } };
  for (const text of [plugin.replace('name: "thermo"', 'name: "ring"'), "not JavaScript"]) {
    const { site } = await check({ plugins: ["own.js"], devices: { oven } }, { "own.js": text });
    assert.deepEqual([site.devices.map(({ name }) => name), site.ringDevices], [["oven"], undefined]);
  }
});

Deno.test("share follows a rename that is made on a page, where the rest of the ring stays locked", async () => {
  const source = sharing(["res.*", "res.level"], { res: plc({ level: "holding:0" }) });
  using folder = draftFolder({ "site.yaml": stringify({ site: "test", ...source }) }, { "ring.key": KEY });
  const renamed = await folder.check({ renames: [{ from: "res", to: "tank" }] });
  assert.deepEqual([renamed.said, parse(renamed.text()).ring.share], ["", ["tank.*", "tank.level"]]);
  assert.match((await folder.check({ edits: [{ path: ["ring", "port"], value: "7411" }] })).said, /machine only/);
});
