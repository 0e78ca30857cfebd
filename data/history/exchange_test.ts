import assert from "node:assert/strict";
import * as fc from "fast-check";
import { waitFor } from "../../tests/support/wait.ts";
import { packJson } from "../json_bytes.ts";
import { GOOD, QUALITIES } from "../quality.ts";
import { at, KEEP_ALL, rowsOf, scratchFolder, testStore } from "../test_store.ts";
import { HistoryExchange } from "./exchange.ts";
import { HourFiles } from "./hour_files.ts";
import { better, sameState, TimelineMerger } from "./merge_timelines.ts";

const mergeTimelines = (a, b) => new TimelineMerger(a.before, b.before).merge(a.samples, b.samples);

async function fetchInto(to, { from, minutes: [first, last], purged }) {
  await Promise.all([to.history.flush(), from.history.flush()]);
  for (let fromTag = 0; fromTag !== undefined;) {
    const request = { stretch: [at(first), at(last)], fromTag, purged, takesRows: true };
    const { bytes, nextTag } = await from.replica.history.readPage(request);
    await to.replica.history.takePage(bytes);
    fromTag = nextTag;
  }
}

Deno.test("two timelines merge alike on both nodes, are good wherever either was, and merge again unchanged", async () => {
  const sample = fc.record({ timeMs: fc.nat(20), value: fc.nat(2), quality: fc.constantFrom("good", "stale") });
  const timeline = fc.uniqueArray(sample, { selector: ({ timeMs }) => timeMs })
    .map((samples) => ({ samples: samples.map((each) => ({ ...each })).sort((a, b) => a.timeMs - b.timeMs) }));
  const isGood = ({ samples }, ms) => samples.findLast(({ timeMs }) => timeMs <= ms)?.quality === "good";
  await fc.assert(
    fc.property(timeline, timeline, (a, b) => {
      const merged = { samples: mergeTimelines(a, b) };
      assert.deepEqual(mergeTimelines(b, a), merged.samples);
      assert.deepEqual(mergeTimelines(b, merged), merged.samples);
      assert.deepEqual(mergeTimelines(merged, merged), merged.samples);
      for (let ms = 0; ms <= 20; ms++) assert.equal(isGood(merged, ms), isGood(a, ms) || isGood(b, ms));
    }),
    { seed: 1, numRuns: 3000 },
  );
});

Deno.test("copying whole minutes gives what merging every sample gives, and what is level touches no file", async () => {
  using folder = scratchFolder();
  const quality = fc.constantFrom("good", "good", "good", "good", "stale");
  const sample = fc.record({
    timeMs: fc.nat(23).map((n) => at(n / 4)),
    value: fc.constantFrom(0, -1.5, 1e21, true, 'a,"1":'),
    quality,
  });
  const samples = fc.uniqueArray(sample, { selector: ({ timeMs }) => timeMs, maxLength: 16 });
  const opening = fc.option(fc.record({ timeMs: fc.constant(at(-1)), value: fc.nat(1), quality }), { nil: undefined });
  const tag = fc.record({ openings: fc.tuple(opening, opening), shared: samples, own: fc.tuple(samples, samples) });
  const tags = await fc.sample(tag, { seed: 1, numRuns: 300 });
  for (
    const [round, [from, to, compactedTo, takesRows]] of [[0, 60, 9, true], [2.5, 5.5, 4, true], [3, 5, 9, false]]
      .entries()
  ) {
    const stretch = [at(from), at(to)];
    const [ours, theirs] = [0, 1].map((node) => {
      const hours = new HourFiles(`${folder.path}/${round}-${node}`, { isKept: () => true, warn: assert.fail });
      hours.change(at(0), (file) => {
        // The nodes number their tags differently.
        for (const [name, { openings, shared, own }] of node ? tags.entries() : [...tags.entries()].reverse()) {
          const id = file.tagNamed(`${name}`);
          if (openings[node]) file.putOpening(id, openings[node]);
          for (const each of name % 2 ? own[node] : [...own[node].slice(0, 1), ...shared]) {
            file.add(id, each.timeMs, each.value, QUALITIES.indexOf(each.quality));
          }
        }
      });
      while (hours.use(at(0), (file) => file.compactNext(at(compactedTo))));
      const read = (name) =>
        hours.read(at(0), (reader) => {
          const id = reader.find(`${name}`);
          const [opening, all] = [reader.opening(id), reader.samples(id)];
          assert.deepEqual(reader.lastSamples([id]), [all.at(-1) ?? opening]);
          const part = ({ timeMs }) => timeMs < at(from) ? "earlier" : timeMs < at(to) ? "samples" : "later";
          const { earlier = [], samples = [], later = [] } = Object.groupBy(all, part);
          return { before: earlier.at(-1) ?? opening, earlier, samples, later };
        });
      return { hours, read, exchange: new HistoryExchange(hours) };
    });
    const expected = tags.map((_, name) => {
      const [own, given] = [ours.read(name), theirs.read(name)];
      const [samples, before] = [mergeTimelines(own, given), better(own.before, given.before)];
      if (from === 0) return { ...own, before, samples };
      const isCarried = !sameState(before, own.before) && samples[0]?.timeMs !== at(from);
      return { ...own, samples: isCarried ? [{ ...before, timeMs: at(from) }, ...samples] : samples };
    });
    const fetch = (source) => {
      for (let fromTag = 0; fromTag !== undefined;) {
        const { bytes, nextTag } = source.exchange.readPage({ stretch, fromTag, takesRows });
        ours.exchange.takePage(bytes);
        fromTag = nextTag;
      }
    };
    fetch(theirs);
    expected.forEach((span, name) => assert.deepEqual(ours.read(name), span, `round ${round}, tag ${name}`));
    // A sample at the very start can have come to repeat the one before it.
    fetch(ours);
    ours.hours.unclosed.clear();
    fetch(ours);
    assert.equal(ours.hours.unclosed.size, 0);
    for (const { hours } of [ours, theirs]) hours.releaseAll();
  }
});

Deno.test("a node that was away across an hour's end gets the other's samples, and loses its own stale marks", async () => {
  using folder = scratchFolder();
  const tags = { level: "number", still: "number" };
  await using north = await testStore(`${folder.path}/north`, { minute: 50, tags });
  {
    await using early = await testStore(`${folder.path}/south`, { minute: 50, tags });
    for (const node of [north, early]) [1, 7].forEach(node.put);
    await Promise.all([north, early].map((node) => node.runTo(55.5)));
  }
  for (const minute of [56, 61, 63.2]) {
    await north.runTo(minute);
    north.put(minute);
  }
  await north.runTo(63.5);
  await using south = await testStore(`${folder.path}/south`, { minute: 63.5, tags });
  [63.2, 7].forEach(south.put);
  for (const node of [north, south]) {
    await node.runTo(63.9);
    node.put(9);
    await node.runTo(65);
  }
  assert.deepEqual(await south.read({ tag: "still" }), [[50, 7, "good"], [55.5, 7, "stale"], [63.5, 7, "good"]]);
  const whole = await north.read();
  for (const [to, from] of [[north, south], [south, north], [south, north]]) {
    for (const minutes of [[60, 63.7], [55.2, 60]]) await fetchInto(to, { from, minutes });
  }
  for (const node of [north, south]) {
    assert.deepEqual(await node.read(), whole);
    assert.deepEqual(await node.read({ tag: "still" }), [[50, 7, "good"]]);
  }
  await south.closed(0);
  const rows = (node) => rowsOf(node.pathOf(0), "select * from samples order by tag, time");
  assert.deepEqual(rows(south), rows(north));
  const query = { tags: ["level", "still"], boundsMs: [at(50), at(60), at(65)] };
  assert.deepEqual(await south.history.summaries(query), await north.history.summaries(query));
});

Deno.test("an empty node takes thousands of tags in pages, and a page that is not one harms no file", async () => {
  using folder = scratchFolder();
  const tags = Object.fromEntries(Array.from({ length: 2100 }, (_, id) => [`t${id}`, id ? "number" : "text"]));
  await using north = await testStore(`${folder.path}/north`, { tags });
  north.history.appendText(0, at(0), 'a "lot", 한글', GOOD);
  for (let id = 1; id < 2100; id++) north.put(id / 4, id);
  await north.runTo(61);
  await using south = await testStore(`${folder.path}/south`, { minute: 61, tags });
  await fetchInto(south, { from: north, minutes: [0, 60] });
  await assert.rejects(south.replica.history.takePage(new Uint8Array(40)));
  for (const [samples, row] of [["[[", '{"0":1}'], ["[]", '{"0":01x}'], ["[]", ""]]) {
    const page = packJson({ stretch: [at(0), at(60)], tags: [["t1", samples, [5]]] }, new TextEncoder().encode(row));
    await assert.rejects(south.replica.history.takePage(page), /a page cannot be read/);
  }
  await Promise.all([north.closed(0), south.closed(0)]);
  const rows = (node) => rowsOf(node.pathOf(0), "select * from samples order by tag");
  assert.equal(rows(south).length, 2100);
  assert.deepEqual(rows(south), rows(north));
  assert.deepEqual(south.log, []);
});

Deno.test("the summaries of an hour that is purged are fetched too", async () => {
  using folder = scratchFolder();
  const retention = { ...KEEP_ALL, keepMs: 60_000 };
  await using north = await testStore(`${folder.path}/north`, { minute: 30, retention });
  north.put(4);
  await north.runTo(64);
  let minute = 64;
  await waitFor(async () => {
    await north.stepTo(minute += 1);
    return (await north.replica.history.files()).hours[0] > at(0);
  });
  await using south = await testStore(`${folder.path}/south`, { minute, retention });
  await fetchInto(south, { from: north, minutes: [0, 60], purged: true });
  const query = { tags: ["level"], boundsMs: [at(0), at(60)] };
  assert.deepEqual(await south.history.summaries(query), [[{ min: 4, max: 4, mean: 4, goodMs: 1_800_000 }]]);
});
