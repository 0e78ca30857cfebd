import assert from "node:assert/strict";
import { SiteFolder } from "../formats/config/site_folder.ts";
import { readSite } from "./read_site.ts";

const ALARM = "alarm: { low_low: 1, low: 2, high: 3, high_high: 4 }";
const YAML = new TextEncoder().encode(`site: large
devices:
  plc:
    driver: modbus
    line: tcp://127.0.0.1:1502
    tags:
      a: { address: "holding:0", count: 1000, ${ALARM} }
      b: { address: "input:0", count: 1000, ${ALARM} }
`);

const read = (memory) => readSite("site.yaml", { folder: new SiteFolder("site.yaml", () => YAML), memory });
const refusal = async (memory) =>
  (await read({ heapBytes: Infinity, freeBytes: Infinity, ...memory })).problems.map(({ line, message }) =>
    `${line}: ${message}`
  ).join();

Deno.test("a site is refused at the tag from which the machine, the heap or the running site leaves it no room", async () => {
  const { footprint: held } = await read();
  const bytes = held.settingsBytes + held.runningBytes;
  assert.match(
    await refusal({ freeBytes: 2 * bytes }),
    /^8: from here on, .* than the 4 MB that this machine has free/,
  );
  assert.match(await refusal({ heapBytes: bytes }), /^8: .* that one gateway may use/);
  assert.equal(await refusal({ heapBytes: 1.3 * bytes, freeBytes: 3 * bytes }), "");
  assert.match(await refusal({ heapBytes: 1.3 * bytes, held }), /^7: .* beside the one that runs \(restart/);
  // What the running site holds is used again.
  assert.equal(await refusal({ freeBytes: 2 * bytes, held }), "");
});
