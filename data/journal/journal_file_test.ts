import assert from "node:assert/strict";
import * as fc from "fast-check";
import { packJson } from "../json_bytes.ts";
import { JournalFile } from "./journal_file.ts";

function inMemory() {
  const file = new JournalFile(":memory:");
  return Object.assign(file, { [Symbol.dispose]: () => file.close() });
}

const all = (file) => file.entries({ limit: Infinity });

/** Hands a file one page of these entries, whether or not it holds them, and gives how many it added. */
function merge(file, entries) {
  const before = all(file).length;
  const rows = entries.map(({ timeMs, data, user = null, state = null, ...rest }) => (
    { ...rest, time: timeMs, data: JSON.stringify(data), user, state }
  ));
  file.exchange.holdings();
  file.exchange.takePage(packJson({ entries: rows }));
  return all(file).length - before;
}

Deno.test("the last entry of a key wins whatever its clock said, but a final one is never outranked", () => {
  using file = inMemory();
  file.append([
    { kind: "user", key: "kim", data: 1, state: "set", timeMs: 9000 },
    { kind: "user", key: "kim", data: 2, state: "set", timeMs: 1000 },
    { kind: "user", key: "kim", data: 3 },
    { kind: "user", key: "lee", data: 4, state: "final" },
    { kind: "user", key: "lee", data: 5, state: "set" },
  ]);
  assert.deepEqual(file.state("user").map(({ key, data }) => [key, data]), [["kim", 2], ["lee", 4]]);
});

Deno.test("two journals that merge at any moments come to agree, and merging again adds nothing", async () => {
  const move = fc.record({
    node: fc.nat(1),
    key: fc.constantFrom("a", "b", "merge"),
    state: fc.constantFrom("set", "set", "final", undefined),
  });
  const agree = (moves) => {
    using a = inMemory(), b = inMemory();
    moves.forEach(({ node, key, state }, data) => {
      const [own, other] = node ? [a, b] : [b, a];
      if (key === "merge") return merge(own, all(other));
      const highest = all(own)[0]?.logical ?? 0;
      assert.equal(own.append([{ kind: "k", key, data, state }])[0].logical, highest + 1);
    });
    merge(a, all(b));
    merge(b, all(a));
    assert.equal(merge(a, all(b)), 0);
    assert.equal(all(a).length, moves.filter(({ key }) => key !== "merge").length);
    assert.deepEqual([all(a), a.state("k")], [all(b), b.state("k")]);
  };
  await fc.assert(fc.property(fc.array(move), agree), { seed: 1, numRuns: 50 });
});

Deno.test("facts are recorded all or not at all", () => {
  using file = inMemory();
  const fact = { kind: "write", key: "pump", data: 1 };
  assert.throws(() => file.append([fact, { ...fact, timeMs: NaN }]), /write pump has no valid/);
  assert.deepEqual(all(file), []);
  assert.equal(file.append([fact])[0].sequence, 1);
});

Deno.test("entries are filtered, searched in any letter case, and paged", () => {
  using file = inMemory();
  const [, second] = file.append([
    { kind: "write", key: "펌프", user: "Émile", data: 0, timeMs: 10 },
    { kind: "write", key: "valve", data: { note: 'a "5*" [x]' }, timeMs: 20 },
    { kind: "site", key: "valve", data: 0, timeMs: 30 },
  ]);
  const times = (query) => file.entries({ limit: 9, ...query }).map(({ timeMs }) => timeMs);
  assert.deepEqual(times({ kinds: ["write"] }), [20, 10]);
  assert.deepEqual(times({ key: "valve", limit: 1 }), [30]);
  assert.deepEqual(times({ fromMs: 20, toMs: 30 }), [20]);
  assert.deepEqual(times({ before: second }), [10]);
  assert.deepEqual(["éMILE", "펌", '"5*" [', "?"].map((text) => times({ text })), [[10], [10], [20], []]);
  assert.throws(() => times({ limit: NaN }), /needs a limit/);
  assert.throws(() => times({ fromMs: NaN }), /not a number/);
});

Deno.test("latest values are replaced, deleted and found by prefix", () => {
  using file = inMemory();
  file.putLatest({ "total/a": 1, "total/b": 2, "total/물": null, "totals": 3 });
  file.putLatest({ "total/a": { n: 4 }, "total/b": undefined });
  assert.deepEqual(file.latest("total/"), { "total/a": { n: 4 }, "total/물": null });
});

Deno.test("files are named by their SHA-256", () => {
  using file = inMemory();
  const abc = new TextEncoder().encode("abc");
  assert.equal(file.putFile(abc), "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
  for (const content of [abc, new Uint8Array()]) assert.deepEqual(file.file(file.putFile(content)), content);
  assert.equal(file.file("00"), undefined);
});
