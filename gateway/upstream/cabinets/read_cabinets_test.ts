import assert from "node:assert/strict";
import { siteOf } from "../../../tests/support/site_of.ts";

const line = "mqtt://192.0.2.50";
const cabinet = (more) => ({ driver: "sparkplug", line, ...more });

Deno.test("a sparkplug device follows the node of its own name, and signs in as brokers says", async () => {
  const { devices, cabinets: [first, second] } = await siteOf({
    devices: { cab1: cabinet(), press: cabinet({ options: { group: "Works", node: "Press 1" } }) },
    brokers: { [`${line}:1883`]: { user: "central", password_env: "SECRET", host_id: "control-room" } },
  });
  assert.deepEqual(devices, []);
  assert.deepEqual([first.group, first.node, second.group, second.node], ["twinline", "cab1", "Works", "Press 1"]);
  assert.deepEqual([first.broker.user, first.broker.hostId], ["central", "control-room"]);
  assert.deepEqual(first.broker, second.broker);
});

Deno.test("mistakes in a sparkplug device or its broker say what to try", async () => {
  const cases = [
    [{ devices: { a: cabinet({ line: "tcp://192.0.2.50:1883" }) } }, /try mqtt:\/\/HOST:1883/],
    [{ devices: { a: { driver: "sparkplug" } } }, /line/],
    [{ devices: { a: cabinet({ scan: "1s" }) } }, /scan/],
    [{ devices: { a: cabinet({ options: { node: "a/#" } }) } }, /cannot be part of a topic/],
    [{ devices: { a: cabinet(), b: cabinet({ options: { node: "a" } }) } }, /a follows the node twinline\/a already/],
    [{ devices: { system: cabinet() } }, /reserved/],
    [{ devices: { a: cabinet() }, brokers: { plant: {} } }, /is not a broker's address/],
    [{ devices: { a: cabinet() }, brokers: { [line]: { password_env: "X" } } }, /needs a user/],
  ];
  for (const [site, expected] of cases) await assert.rejects(siteOf(site), expected);
});
