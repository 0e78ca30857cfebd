import assert from "node:assert/strict";
import { startPair } from "./test_pair.ts";

const SITE = { devices: { plc: { driver: "modbus", line: "tcp://192.0.2.11:502", tags: { level: "holding:0" } } } };

Deno.test("a standby that cannot store the journal is an alarm on the active, until it can", async () => {
  await using pair = await startPair(SITE);
  const { alarms, journal } = pair.north.gateway;
  await pair.clock.advance(10_000);
  assert.deepEqual(alarms.list(), []);
  pair.south.diskFull = true;
  await journal.append([{ kind: "note", key: "one", data: {} }]);
  await pair.until(() => alarms.get("pair:replication")?.active);
  assert.match(alarms.get("pair:replication").message, /on south: .*the disk is full/);
  await pair.clock.advance(30_000);
  pair.south.diskFull = false;
  await pair.until(() => !alarms.get("pair:replication").active, 30_000);
  const entries = await journal.entries({ kinds: ["alarm"], limit: 100 });
  assert.deepEqual(entries.map(({ data }) => data.event), ["returned", "raised"]);
});
