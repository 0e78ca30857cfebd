import { Buffer } from "node:buffer";
import { setTimeout as sleep } from "node:timers/promises";
import { modbusClient } from "../support/modbus_client.ts";
import { HIGH, LEVEL, watchAgreement } from "./agreement.ts";

/** The tag whose every value is different, so that each can be looked for afterwards. */
export const COUNTER = "meter.pulses";
const SETPOINTS = ["meter.setpoint", "press1.setpoint", "conveyor.setpoint"];
/** A good value that is older than this was not the device's any more. */
const OLDEST_GOOD_MS = 15_000;
const LEVEL_HOLDS_MS = 4000;

/** Keeps the plant moving, writes through both nodes, reads both as a SCADA, and notes all that happens. */
export function startTraffic({ plant, broker, nodes }) {
  const record = {
    /** `{tag, value, node, askedMs, outcome, arrivals}`; the arrivals are the times at which the device stored it. */
    writes: [],
    /** Values of the counter that a node showed as good, and those that the broker got. */
    shown: new Set(),
    published: new Set(),
    /** Devices whose line says old frames again. It may repeat a write or its confirmation, whatever a gateway does. */
    replaying: new Set(),
    reads: 0,
    /** Comparisons of a derived tag and an alarm with their good source. */
    looks: 0,
    wrong: [],
  };
  let running = true;
  const loops = [];
  const repeat = (everyMs, step) =>
    loops.push((async () => {
      while (running) await Promise.all([step(), sleep(everyMs)]);
    })());

  const countedAtMs = [performance.now()];
  plant.move({ everyMs: 1000, except: [COUNTER, LEVEL] });
  repeat(500, () => plant.set(COUNTER, countedAtMs.push(performance.now()) - 1));

  let swings = 0;
  repeat(LEVEL_HOLDS_MS, () => plant.set(LEVEL, HIGH + (++swings % 2 ? 1 : -1) * (1 + swings % 40)));
  for (const node of nodes) repeat(250, watchAgreement(node, record));

  broker.onMessage(({ topic, payload }) => {
    if (!topic.endsWith("/meter")) return;
    for (const { tag, value } of JSON.parse(payload).samples) if (tag === COUNTER) record.published.add(value);
  });

  for (const tag of SETPOINTS) {
    const { device, block, codec } = plant.tag(tag);
    const asked = new Map();
    let count = 0;
    device.memory.onWrite = ({ area, offset }, bytes) => {
      const write = area === block.area && offset === block.offset && asked.get(codec.decode(Buffer.from(bytes), 0));
      if (record.replaying.has(device) && write?.arrivals?.length) return;
      if (write) write.arrivals.push(performance.now());
      else record.wrong.push(`${tag}'s device got a write that nobody asked for, at ${area} ${offset}`);
    };
    for (const node of nodes) {
      repeat(500, async () => {
        const write = { tag, value: 1 + count++ % 30_000, node: node.name, askedMs: performance.now(), arrivals: [] };
        asked.set(write.value, write);
        record.writes.push(write);
        const wasReplaying = record.replaying.has(device);
        const answer = await node.ask(`/api/tags/${tag}`, { method: "PUT", body: { value: write.value } })
          .catch(() => ({ outcome: "unknown" }));
        if (wasReplaying || record.replaying.has(device)) answer.outcome = "unknown";
        Object.assign(write, { outcome: answer.outcome ?? "refused", unrecorded: record.diskFull });
      });
    }
  }

  for (const node of nodes) {
    let client;
    repeat(200, async () => {
      if (!client || client.socket.destroyed) client = await modbusClient(node.modbus).catch(() => {});
      const askedMs = performance.now();
      const words = await client?.read(4, 2, 2);
      if (!running) client?.socket.destroy();
      if (!Array.isArray(words)) return;
      const value = words[0] * 65_536 + words[1];
      const ageMs = askedMs - (countedAtMs[value + 1] ?? askedMs);
      record.reads++;
      record.shown.add(value);
      if (value >= countedAtMs.length) record.wrong.push(`${node.name} served ${value}, which the meter never had`);
      if (ageMs > OLDEST_GOOD_MS) record.wrong.push(`${node.name} served a value ${Math.round(ageMs)} ms old as good`);
    });
  }

  return Object.assign(record, {
    async stop() {
      running = false;
      await Promise.race([Promise.all(loops), sleep(20_000, undefined, { ref: false })]);
    },
  });
}
