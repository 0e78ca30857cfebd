import assert from "node:assert/strict";
import { STALE } from "../../../data/quality.ts";
import { plain } from "../../../messages/message.ts";
import { english } from "../../../tests/support/english.ts";
import { passedOn, troubledTag } from "../../core/tags/passed_on.ts";
import { isNotRead, TagTable } from "../../core/tags/tag_table.ts";
import { Connection } from "./connection.ts";
import { say } from "./messages.ts";
import { SampleReader, SampleWriter } from "./sample_records.ts";
import { startPair } from "./test_pair.ts";

const SITE = {
  devices: {
    meter: { driver: "modbus", line: "tcp://127.0.0.1:1503", standby_probe: false, tags: { flow: "holding:0" } },
  },
};

const reasonOf = ({ reason, reasonKo, reasonCode }) => [reason, reasonKo, reasonCode];
const reasonsOn = ({ gateway, read }) =>
  [read("meter.flow"), gateway.devices()[0], gateway.devices()[0].lines.a].map(reasonOf);

/** Both nodes send only the fields that the release has, for `using`. */
function withoutCodes() {
  const { send } = Connection.prototype;
  Connection.prototype.send = function ({ reasons: _, ...message }, bytes) {
    send.call(this, english(message), bytes);
  };
  return { [Symbol.dispose]: () => Connection.prototype.send = send };
}

/** The active's meter is unplugged, and its journal cannot be used. */
async function troubledPair() {
  const pair = await startPair(SITE);
  await pair.plant.line("meter").unplug();
  await pair.clock.advance(5000);
  pair.north.diskFull = true;
  await pair.south.gateway.journal.append([{ kind: "note", key: "x", data: {} }]);
  await pair.until(() => pair.south.gateway.replication.status().problems.length > 0);
  return pair;
}

Deno.test("the standby shows the active's reasons and problems with their Korean and their codes", async () => {
  await using pair = await troubledPair();
  assert.deepEqual(reasonsOn(pair.south), reasonsOn(pair.north));
  for (const [, ko, code] of reasonsOn(pair.south)) assert.ok(/[가-힣]/.test(ko) && code, ko);
  const { problems, problemsKo, problemsCode } = pair.south.gateway.replication.status();
  assert.match(problems[0], /^on north: the journal is not being replicated/);
  assert.match(problemsKo[0], /^north 노드: 운전 기록이 복제되지 않음/);
  assert.deepEqual(problemsCode, [say.onPeer.code]);
});

Deno.test("a peer that sends only English is shown in it, with nothing of the standby's own beside it", async () => {
  using _ = withoutCodes();
  await using pair = await troubledPair();
  assert.deepEqual(reasonsOn(pair.south), reasonsOn(pair.north).map(([en]) => [en, undefined, undefined]));
  assert.match(pair.south.gateway.replication.status().problemsKo[0], /^north 노드: the journal is not/);
});

/** The reasons of tags that were given these, once they have crossed the link. */
function carried(reasons, change = (fields) => fields) {
  const [from, to] = [new TagTable(), new TagTable()];
  const writer = new SampleWriter(from);
  const ids = reasons.map((reason, index) => {
    const [id] = [from, to].map((table) => table.add({ name: `d.t${index}`, device: "d", type: "uint16" }, 0));
    if (reason) from.setBad(id, reason);
    writer.add(id, 0);
    return id;
  });
  const { bytes, ...fields } = writer.take();
  const reader = new SampleReader(bytes, change(JSON.parse(JSON.stringify(fields))));
  return ids.map((id, index) => (reader.show(index, to, id), to.reason(id)));
}

Deno.test("a reason keeps across the link what a node asks of it after a takeover", () => {
  const passed = passedOn("plc.level", { quality: STALE, cause: say.silent });
  const [unread, first, second, foreign] = carried([undefined, passed, passed, plain("E42")]);
  assert.ok(isNotRead(unread));
  assert.deepEqual([troubledTag(first), first.ko], ["plc.level", passed.ko]);
  assert.equal(first, second);
  assert.deepEqual(foreign, plain("E42"));
  assert.ok(isNotRead(carried([undefined], ({ words }) => ({ words }))[0]));
});

Deno.test("tags that fail alike share one reason on the link", () => {
  const [first, second] = carried([1, 2].map(() => say.notATime({ value: "x" })));
  assert.equal(first, second);
});

Deno.test("a PLC that a peer of the release found frozen is never good after a takeover", async () => {
  using _ = withoutCodes();
  const plc = { driver: "df1", line: "tcp://127.0.0.1:1503", watchdog: "pulse", tags: { pulse: "N7:0" } };
  await using pair = await startPair({ devices: { plc } });
  await pair.until(() => /watchdog/.test(pair.south.read("plc.pulse").reason), 60_000);
  pair.kill(pair.north);
  pair.give({ south: "active" });
  for (let step = 0; step < 50; step++) {
    await pair.clock.advance(100);
    assert.equal(pair.south.read("plc.pulse").quality, "stale");
  }
});
