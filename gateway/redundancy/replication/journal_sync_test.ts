import assert from "node:assert/strict";
import { JournalFile } from "../../../data/journal/journal_file.ts";
import { startPair } from "./test_pair.ts";

const SITE = {
  devices: {
    plc: {
      driver: "modbus",
      line: "tcp://127.0.0.1:1502",
      scan: "250ms",
      tags: { level: { address: "holding:0", alarm: { high: 90 } } },
    },
  },
};
const SEEDS = Number(Deno.env.get("TWINLINE_SEEDS") ?? 15);

const contents = ({ file }) => ({
  entries: file.entries({ limit: 1e5 }),
  notes: file.state("note"),
  latest: file.latest(""),
  alarms: file.state("alarm"),
});

Deno.test("an action is confirmed once both hold it, and within takeover if the other cannot", async () => {
  await using pair = await startPair(SITE);
  const { north, south, clock } = pair;
  const act = async (key) => {
    const startMs = clock.now();
    await north.gateway.journal.append([{ kind: "note", key, data: 1, state: "set" }]);
    const replicated = await clock.settle(north.gateway.replication.confirmed());
    return [replicated, south.file.state("note").some((entry) => entry.key === key), clock.now() - startMs > 100];
  };
  assert.deepEqual(await act("first"), [true, true, false]);
  south.diskFull = true;
  assert.deepEqual(await act("second"), [false, false, true]);
  await clock.advance(5000);
  assert.match(south.gateway.site().warnings.join(), /journal is not being replicated.*disk is full/);
  assert.match(north.gateway.site().warnings.join(), /on south: the journal is not being replicated/);
  assert.equal(south.read("plc.level").quality, "good");
  south.diskFull = false;
  await pair.inSync();
  assert.deepEqual(contents(south), contents(north));
  pair.kill(south);
  assert.deepEqual(await act("third"), [false, false, false]);
});

Deno.test("an empty node fetches a long journal and a large file, each entry after the file that it names", async () => {
  await using pair = await startPair(SITE);
  const { north, south } = pair;
  pair.kill(south);
  const content = Uint8Array.from({ length: 900_000 }, (_, index) => index % 251);
  const hash = await north.gateway.journal.putFile(content);
  await north.gateway.journal.append(
    Array.from({ length: 2000 }, (_, key) => ({ kind: "later_kind", key: `${key}`, data: hash })),
  );
  for (let key = 0; key < 1200; key++) await north.gateway.journal.putLatest({ [`a/${key}`]: key, [`b/${key}`]: key });
  south.file.close();
  south.file = new JournalFile(":memory:");
  await pair.start(south);
  await pair.until(() => south.file.entries({ kinds: ["later_kind"], limit: 1 }).length > 0);
  assert.deepEqual(south.file.file(hash), content);
  assert.equal(Object.keys(south.file.latest("a/")).length, Object.keys(south.file.latest("b/")).length);
  await pair.inSync();
  assert.deepEqual(contents(south), contents(north));
});

Deno.test("after lost links, splits, crashes, clock steps and conflicting edits, both end with everything", async () => {
  for (let seed = 1; seed <= SEEDS; seed++) {
    await using pair = await startPair(SITE, { seed });
    const { north, south, nodes, clock, plant, random } = pair;
    const pick = (list) => list[Math.floor(random() * list.length)];
    let notes = [];
    const hashes = [];
    const moves = [
      () => pair.cut(...["a", "b", "sync"].filter(() => random() < 0.7)),
      () => pair.cut(),
      (node) => pair.give({ [node.name]: pick(["active", "standby"]) }),
      (node) => node.offsetMs += (random() - 0.5) * 1e8 | 0,
      () => plant.set("plc.level", pick([10, 95])),
      (node) => node.gateway.alarms.request(["plc.level:high"], { type: "acknowledge", user: "kim" }),
      (node) => node.gateway.journal.putLatest({ [pick(["x", "y"])]: pick([undefined, random()]), z: random() }),
      async (node) => hashes.push({ node, hash: await node.gateway.journal.putFile(Uint8Array.of(random() * 256)) }),
      async (node) => {
        const fact = {
          kind: "note",
          key: pick(["a", "b", "c"]),
          data: random(),
          state: random() < 0.1 ? "final" : "set",
        };
        await node.gateway.journal.append([fact]);
        notes.push({ node, data: fact.data, replicated: await clock.settle(node.gateway.replication.confirmed()) });
      },
      async (node) => {
        pair.kill(node);
        await clock.advance(random() * 500);
        await pair.start(node, pick(["active", "standby"]));
      },
    ];
    const replacedAt = Math.floor(random() * 100);
    for (let step = 0; step < 60; step++) {
      await pick(moves)(pick(nodes));
      if (step === replacedAt) {
        pair.kill(south);
        south.file.close();
        south.file = new JournalFile(":memory:");
        notes = notes.filter(({ node, replicated }) => node === north || replicated);
        hashes.splice(0, Infinity, ...hashes.filter(({ node }) => node === north));
        await pair.start(south);
      }
      await clock.advance(random() ** 3 * 1500);
    }
    pair.cut();
    pair.give({ north: "active", south: "standby" });
    await clock.advance(7000);
    await pair.inSync();
    const what = `seed ${seed}`;
    assert.deepEqual(contents(south), contents(north), what);
    assert.ok(contents(north).entries.length < 500, `${what}: two actives do not fill the journal`);
    const held = new Set(contents(north).entries.map(({ data }) => data));
    assert.deepEqual(notes.filter(({ data }) => !held.has(data)), [], what);
    for (const { hash } of hashes) assert.ok(north.file.file(hash) && south.file.file(hash), what);
    const [ours, theirs] = nodes.map(({ gateway }) => JSON.stringify(gateway.alarms.get("plc.level:high")));
    // An alarm that has never occurred bears each node's own present time.
    const occurred = contents(north).alarms.some(({ key }) => key === "plc.level:high");
    if (occurred) assert.deepEqual(JSON.parse(theirs), JSON.parse(ours), what);
    assert.equal(south.gateway.alarms.get("plc.level:high")?.active ?? false, plant.get("plc.level") === 95, what);
    assert.equal(south.read("plc.level").value, plant.get("plc.level"), what);
    assert.deepEqual(pair.warnings.filter((warning) => /could not/.test(warning)), [], what);
  }
});
