/** The summaries and answers of the routes that other programs build on. */
import { QUALITIES } from "../../data/quality.ts";
import { PRIORITIES } from "../../gateway/core/tags/alarm_settings.ts";

type Schemas = Record<string, object>;

interface Detail {
  summary: string;
  answer?: object;
}

const [TEXT, FLAG, COUNT] = [{ type: "string" }, { type: "boolean" }, { type: "integer", minimum: 0 }];
const TIME = { type: "string", format: "date-time" };
const VALUE = { type: ["number", "boolean", "string", "null"] };

export const ref = (name: string): object => ({ $ref: `#/components/schemas/${name}` });
const listOf = (name: string): object => ({ type: "array", items: ref(name) });
const oneOf = (choices: readonly string[]): object => ({ type: "string", enum: choices });

function record(always: Schemas, sometimes: Schemas = {}): object {
  return { type: "object", required: Object.keys(always), properties: { ...always, ...sometimes } };
}

/** What stands beside a worded field. */
function beside(key: string): Schemas {
  return { [`${key}Ko`]: TEXT, [`${key}Code`]: TEXT };
}

const REASON = { reason: TEXT, ...beside("reason") };
const SAMPLE = { time: TIME, value: VALUE, quality: oneOf(QUALITIES) };
const ROLE = oneOf(["single", "starting", "active", "standby"]);

export const SCHEMAS: Schemas = {
  Error: record({ error: TEXT }, beside("error")),
  Health: record({ status: TEXT, version: TEXT, node: TEXT, role: ROLE }),
  Sample: record(SAMPLE),
  Tag: record({ name: TEXT, ...SAMPLE }, {
    ...REASON,
    unit: TEXT,
    description: TEXT,
    descriptionKo: TEXT,
    writable: FLAG,
  }),
  Outcome: record({ outcome: oneOf(["done", "refused", "not_sent", "unknown"]) }, { error: TEXT, ...beside("error") }),
  Device: record({ name: TEXT, state: oneOf(["up", "down"]) }, { line: oneOf(["a", "b"]), ...REASON, driver: TEXT }),
  Alarm: record({
    id: TEXT,
    source: TEXT,
    kind: TEXT,
    active: FLAG,
    acknowledged: FLAG,
    priority: oneOf(PRIORITIES),
    message: TEXT,
    time: TIME,
  }, beside("message")),
};

export const DETAILS: Record<string, Detail> = {
  "GET /healthz": { summary: "This node's version and role", answer: ref("Health") },
  "GET /healthz/active": { summary: "200 on a single or active node, else 503", answer: ref("Health") },
  "GET /api/tags": {
    summary: "Tags, in the site file's order",
    answer: listOf("Tag"),
  },
  "GET /api/tags/:name": { summary: "One tag", answer: ref("Tag") },
  "PUT /api/tags/:name": { summary: "Writes a tag, once", answer: ref("Outcome") },
  "GET /api/devices": { summary: "The devices", answer: listOf("Device") },
  "GET /api/devices/:name": { summary: "One device", answer: ref("Device") },
  "POST /api/devices/:name/commands/:command": { summary: "Sends a command, once", answer: ref("Outcome") },
  "GET /api/history": {
    summary: "A tag's changes",
    answer: record({ tag: TEXT, samples: listOf("Sample") }, { before: ref("Sample") }),
  },
  "GET /api/alarms": { summary: "The alarms that are active or unacknowledged", answer: listOf("Alarm") },
  "POST /api/alarms/:id/ack": { summary: "Acknowledges an alarm" },
  "GET /api/redundancy": {
    summary: "Roles, paths and faults",
    answer: record({ node: TEXT, role: ROLE, term: COUNT }, REASON),
  },
  "POST /api/redundancy/switchover": { summary: "Has the nodes change roles" },
  "GET /api/stream": { summary: "Changes, as server-sent events" },
  "GET /metrics": { summary: "Prometheus text" },
};
