import type { Json } from "../../../data/store.ts";
import { within } from "../../base/clock.ts";
import { BD_SEQ } from "../../formats/sparkplug/names.ts";
import { encodePayload, TYPES } from "../../formats/sparkplug/payload.ts";
import { formatTopic } from "../../formats/sparkplug/topics.ts";
import type { MqttMessage } from "./connection.ts";
import { EdgeNode } from "./edge_node.ts";
import type { Format, Upstream } from "./session.ts";

const BD_SEQ_KEY = "mqtt/bd_seq";
const DISK_PATIENCE_MS = 250;

/** What an edge node keeps from one connection to the next. `saved` is the latest values. */
export function sparkplugFormat({ core, config }: Upstream, saved: Record<string, Json>): Format {
  const { clock, journal, pair } = core;
  let bdSeq = saved[BD_SEQ_KEY] as number | undefined ?? -1;
  const death = (): MqttMessage => ({
    topic: formatTopic({ group: config.group, kind: "NDEATH", node: config.node }),
    payload: encodePayload({ metrics: [{ name: BD_SEQ, datatype: TYPES.Int64, value: bdSeq }] }),
    qos: 1,
  });
  return {
    acknowledged: false,
    statesValues: true,
    async will() {
      const place = pair.config?.nodes.findIndex(({ name }) => name === pair.status().node);
      bdSeq++;
      // One node of a pair is even and the other odd, so that a late death never matches the other's birth.
      if (place !== undefined && bdSeq % 2 !== place) bdSeq++;
      bdSeq %= 256;
      // A disk that is full or hangs must not keep the node from publishing, and a death that does match is noticed.
      await within(journal.putLatest({ [BD_SEQ_KEY]: bdSeq }), { clock, limitMs: DISK_PATIENCE_MS });
      return death();
    },
    open: (connection, options) => new EdgeNode(connection, { ...options, bdSeq, death: death() }),
  };
}
