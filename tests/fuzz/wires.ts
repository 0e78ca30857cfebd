/**
 * What comes over a wire. Each target is one round, and throws at a fault. Signed messages are also changed before they
 * are signed, as another version might send them.
 */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { seal } from "../../gateway/redundancy/datagram/sealed.ts";
import { decodePayload, encodePayload, valueOf } from "../../gateway/formats/sparkplug/payload.ts";
import { decodeFrame, frameKey } from "../../gateway/redundancy/pair/frames.ts";
import { PairNode } from "../../gateway/redundancy/pair/pair_node.ts";
import { SharedState } from "../../gateway/redundancy/pair/shared_state.ts";
import { Connection } from "../../gateway/redundancy/replication/connection.ts";
import { PAIR, startPair } from "../../gateway/redundancy/replication/test_pair.ts";
import { SimulatedClock } from "../../gateway/engineering/simulation/simulated_clock.ts";
import { CASES, startDevice } from "../drivers/cases.ts";
import { SimulatedRing } from "../ring/simulated_ring.ts";
import { modbusClient } from "../support/modbus_client.ts";
import { startPlant } from "../support/plant.ts";

const PLC = {
  driver: "modbus",
  line: "tcp://127.0.0.1:1502",
  scan: "100ms",
  tags: {
    level: { address: "holding:0", alarm: { high: 90 } },
    flow: { address: "holding:2", type: "float32", writable: true },
    name: { address: "holding:10", type: "string", length: 4 },
    run: { address: "coil:0", writable: true },
  },
};

/** No driver throws at a changed answer, and all read true again afterwards. */
export async function frames(mutate) {
  const each = mutate.pick(CASES);
  let spoiling = true;
  const warnings = [];
  const prepare = (plant) => {
    const line = plant.line("d");
    const connect = line.connect.bind(line);
    const spoilt = (bytes) => spoiling && mutate.random() < 0.4 ? mutate.bytes(bytes) : bytes;
    line.connect = (host) => connect({ ...host, send: (bytes) => host.send(spoilt(bytes)) });
  };
  const log = { info() {}, warn: (message) => warnings.push(message) };
  await using rig = await startDevice(each, { scan: "50ms", timeout: "50ms", backoff: false }, { prepare, log });
  for (let n = 0; n < 20; n++) {
    await rig.clock.advance(500);
    if (!each.readOnly) await rig.write("d.a", n);
  }
  spoiling = false;
  // A forged refusal has the gateway leave that address alone for a while.
  await rig.allTrue(700_000);
  assert.deepEqual(warnings.filter((words) => /Error|threw|Cannot read|is not a function/.test(words)), [], each.name);
}

export async function heartbeats(mutate) {
  const clock = new SimulatedClock();
  const key = frameKey(PAIR.key);
  const spoilt = (bytes) =>
    mutate.pick([
      () => bytes,
      () => mutate.bytes(bytes),
      () => seal(mutate.value(decodeFrame(bytes, key)) ?? null, { magic: bytes.subarray(0, 4), key }),
    ])();
  const nodes = PAIR.nodes.map((own, place) => {
    const shared = new SharedState();
    shared.scanTickMs = 1e9;
    return new PairNode({ site: "plant", node: own.name, config: PAIR }, {
      clock,
      shared,
      run: `abcde${place}`,
      term: 0,
      saveTerm: () => Promise.resolve(),
      tell() {},
      send: (path, bytes) => clock.after(1, () => nodes[1 - place].receive(spoilt(bytes), { path, from: own[path] })),
    });
  });
  await clock.advance(4000);
}

export async function ring(mutate) {
  const stations = await SimulatedRing.running({ size: 3 });
  const sent = [];
  stations.swallows = (frame) => void sent.push(frame);
  for (let n = 0; n < 100; n++) {
    await stations.clock.advance(20);
    const frame = sent.at(-1);
    const next = { ...frame, count: frame.count + 1 };
    const bytes = mutate.random() < 0.2
      ? mutate.bytes(stations.codec.encode(next))
      : stations.codec.encode(mutate.value(next) ?? {});
    stations.deliver(bytes, { from: frame.from, to: (frame.from + 1) % 3, medium: frame.medium });
  }
}

/** Neither node fails at a changed message, and a new connection brings the standby level. */
export async function replication(mutate) {
  await using pair = await startPair({ devices: { plc: PLC } });
  const { send } = Connection.prototype;
  try {
    Connection.prototype.send = function (message, bytes) {
      if (mutate.random() < 0.9) send.call(this, message, bytes);
      else if (bytes?.length && mutate.random() < 0.5) send.call(this, message, mutate.bytes(bytes));
      else send.call(this, { ...mutate.value(message), kind: message.kind }, bytes);
    };
    pair.network.tamper = (bytes) => mutate.random() < 0.002 ? mutate.bytes(bytes) : bytes;
    for (let n = 0; n < 40; n++) {
      pair.plant.set("plc.level", 88 + n % 5);
      await pair.clock.advance(250);
      pair.south.gateway.devices();
      pair.south.read("plc.level");
    }
  } finally {
    Connection.prototype.send = send;
    pair.network.tamper = (bytes) => bytes;
  }
  pair.plant.set("plc.level", 7);
  for (const end of pair.network.ends) end.close();
  await pair.until(() => pair.south.read("plc.level").value === 7, 30_000);
}

export function sparkplug(mutate) {
  const values = [[3, -5], [8, 2 ** 40], [9, 1.5], [10, 0.1], [11, true], [12, "수위"], [3, null]];
  const properties = { Quality: { datatype: 3, value: 192 }, engUnit: { datatype: 12, value: "bar" } };
  const metrics = values.map(([datatype, value], alias) => ({ name: "a/b", alias, datatype, value, properties }));
  const bytes = encodePayload({ timeMs: 1.7e12, seq: 3, metrics });
  for (let n = 0; n < 1000; n++) {
    try {
      for (const metric of decodePayload(mutate.bytes(bytes)).metrics) valueOf(metric);
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
    }
  }
}

/** The server outlasts changed requests, and none of them writes a tag that is not writable. */
export async function modbusServer(mutate) {
  const server = { listen: "127.0.0.1:0", writes: true, clients: ["127.0.0.1"] };
  await using rig = await startPlant({ devices: { plc: PLC }, modbus_server: server });
  rig.plant.set("plc.level", 42);
  await rig.clock.advance(500);
  const [endpoint] = rig.gateway.modbusServer.view().listening;
  const requests = ["0300000005", "0100000001", "050000ff00", "0600000001", "0f000000010101", "1000010002043fc00000"];
  for (let n = 0; n < 30; n++) {
    using client = await modbusClient(endpoint);
    const framed = (body) => Buffer.concat([Buffer.from([0, 1, 0, 0, 0, body.length + 1, 1]), body]);
    const body = Buffer.from(mutate.pick(requests), "hex");
    client.socket.end(mutate.random() < 0.7 ? framed(mutate.bytes(body)) : mutate.bytes(framed(body)));
    await client.closed;
    await rig.clock.advance(100);
  }
  using client = await modbusClient(endpoint);
  assert.deepEqual([await client.read(3, 0), rig.plant.get("plc.level")], [[42], 42]);
}
