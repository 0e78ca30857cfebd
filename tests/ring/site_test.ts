import assert from "node:assert/strict";
import { siteOf } from "../support/site_of.ts";
import { scratchFolder } from "../support/twinline.ts";

const cards = (host) => ({ a: `192.0.2.${host}`, b: `198.51.100.${host}` });
const NODES = { north: cards(1), south: cards(2) };

async function ringOf(ring, more) {
  using folder = scratchFolder();
  folder.write("ring.key", "k".repeat(32));
  const source = { ring: { key_file: "ring.key", ...ring }, ...more };
  return (await siteOf(source, { path: `${folder.path}/site.yaml` })).ring;
}

Deno.test("stations are put in address order, and a pair is one station", async () => {
  const stations = { ten: cards(10), nine: cards(9), test: NODES };
  const ring = await ringOf({ stations }, { pair: { key_file: "ring.key", nodes: NODES } });
  assert.deepEqual(ring.stations.map(({ name, nodes }) => [name, nodes.length]), [["test", 2], ["nine", 1], [
    "ten",
    1,
  ]]);
  assert.deepEqual([ring.port, ring.holdMs, ring.replyMs, ring.rearmMs], [7410, 20, 50, 60_000]);
});

Deno.test("each mistake in a ring says what to try", async () => {
  const stations = { test: cards(1), other: cards(3) };
  const pair = { key_file: "ring.key", nodes: NODES };
  const many = Object.fromEntries(Array.from({ length: 33 }, (_, at) => [`s${at}`, cards(at + 1)]));
  const cases = [
    [{ stations: { test: cards(1) } }, /2 to 32 stations, not 1/],
    [{ stations: many }, /2 to 32 stations, not 33/],
    [{ stations: { one: cards(1), two: cards(2) } }, /no station is named like this site \(add test:/],
    [{ stations: { ...stations, other: cards(1) } }, /192.0.2.1 is given twice/],
    [{ stations: { ...stations, other: { a: "192.0.2.3" } } }, /b is missing/],
    [{ stations: { ...stations, other: null } }, /a is missing/],
    [{ stations: { ...stations, other: { ...cards(3), a: "plc" } } }, /is not a node's IP address/],
    [{ stations: { ...stations, other: { ...cards(3), a: "2001:db8::3" } } }, /cannot mix IPv4 and IPv6/],
    [{ stations: { ...stations, other: { north: cards(3) } } }, /a pair has two nodes, not 1/],
    [{ stations: { ...stations, test: NODES } }, /this site has no pair/],
    [{ stations }, /give a and b under each of north and south/, { pair }],
    [{ stations: { ...stations, test: NODES }, port: 7400 }, /the pair uses port 7400/, { pair }],
    [{ stations, key_file: "none.key" }, /twinline key .*none.key makes one/],
  ];
  for (const [ring, message, more] of cases) await assert.rejects(ringOf(ring, more), message);
});
