// Plays the cabinets of the case `central` on the broker whose URL is its argument, each with a connection of its own.
import { Buffer } from "node:buffer";
import { connectAsync } from "mqtt";
import { BD_SEQ, REBIRTH, STATUS } from "../../gateway/formats/sparkplug/names.ts";
import { encodePayload, TYPES } from "../../gateway/formats/sparkplug/payload.ts";
import { formatTopic } from "../../gateway/formats/sparkplug/topics.ts";

export const [CABINETS, TAGS, CHANGING] = [100, 1000, 200];
const DEVICES = ["plc0", "plc1", "plc2", "plc3"];
const [TAGS_EACH, CHANGING_EACH] = [TAGS / DEVICES.length, CHANGING / DEVICES.length];
const PROPERTIES = {
  engUnit: { datatype: TYPES.String, value: "bar" },
  documentation: { datatype: TYPES.String, value: "Pressure after the filter" },
  readOnly: { datatype: TYPES.Boolean, value: true },
};

/** As a Twinline sends it: with an alias of 48 bits, a time and a type. The first tag of a device holds the time. */
function metricOf(device, { tag, timeMs }) {
  const value = tag === 0 ? timeMs : Math.round(Math.random() * 10_000) / 10;
  return { alias: 2 ** 47 + DEVICES.indexOf(device) * TAGS_EACH + tag, timeMs, datatype: TYPES.Double, value };
}

async function play(url, { node, offsetMs, report }) {
  const client = await connectAsync(url);
  let seq;
  const send = (kind, { device, metrics }) => {
    const payload = encodePayload({ timeMs: Date.now(), seq: seq++ % 256, metrics });
    client.publish(formatTopic({ group: "twinline", kind, node, device }), Buffer.from(payload));
    if (device) report(kind, (payload.length / metrics.length).toFixed(1));
  };
  client.on("message", () => {
    seq = 0;
    const status = JSON.stringify({ allow: [], devices: DEVICES.map((name) => ({ name, state: "up" })) });
    send("NBIRTH", {
      metrics: [
        { name: BD_SEQ, datatype: TYPES.Int64, value: 0 },
        { name: REBIRTH, datatype: TYPES.Boolean, value: false },
        { name: STATUS, datatype: TYPES.String, value: status },
      ],
    });
    for (const device of DEVICES) {
      const metrics = Array.from({ length: TAGS_EACH }, (_, tag) => (
        { ...metricOf(device, { tag, timeMs: Date.now() }), name: tag ? `tag${tag}` : "sent", properties: PROPERTIES }
      ));
      send("DBIRTH", { device, metrics });
    }
  });
  await client.subscribeAsync(formatTopic({ group: "twinline", kind: "NCMD", node }));
  const scan = () => {
    setTimeout(scan, 1000 - (Date.now() - offsetMs + 5) % 1000 + 5);
    const timeMs = Date.now();
    const first = Math.floor(timeMs / 1000) * CHANGING_EACH;
    for (const device of seq === undefined ? [] : DEVICES) {
      const tags = Array.from({ length: CHANGING_EACH }, (_, index) => index && 1 + (first + index) % (TAGS_EACH - 1));
      send("DDATA", { device, metrics: tags.map((tag) => metricOf(device, { tag, timeMs })) });
    }
  };
  scan();
}

if (import.meta.main) {
  const units = new Map([["DBIRTH", "a tag"], ["DDATA", "a sample"]]);
  const report = (kind, bytes) => {
    if (units.has(kind)) console.log(`${bytes} bytes ${units.get(kind)}`);
    units.delete(kind);
  };
  for (let index = 0; index < CABINETS; index++) {
    await play(Deno.args[0], { node: `cab${index}`, offsetMs: index * 1000 / CABINETS, report });
  }
  console.log("playing");
}
