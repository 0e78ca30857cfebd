import { isInteger } from "../../../drivers/data_types.ts";
import { suggest } from "../../base/suggest.ts";
import { formatDuration } from "../../base/units.ts";
import type { DeviceConfig } from "../../core/devices/config.ts";
import { linesOf } from "../../core/devices/lines_of.ts";
import { defineSection } from "../../core/section.ts";
import {
  duration,
  entriesOf,
  integer,
  mapping,
  named,
  quoted,
  required,
  scalar,
  shortMapping,
  text,
  type Values,
} from "../../formats/config/fields.ts";
import type { Item } from "../../formats/config/item.ts";
import { guarded } from "../../formats/config/marks.ts";
import { checkName } from "../../formats/config/names.ts";
import { address, checkDistinct, readKey } from "../../formats/config/read_peers.ts";
import type { SiteFolder } from "../../formats/config/site_folder.ts";
import { type PairConfig, type PairNode, type PairSite, PATHS } from "./api.ts";

/** Fewer heartbeats than this within `takeover` would leave gaps in the right to write. */
const MIN_BEATS = 4;

const NODE = mapping("A node's own addresses", {
  a: address("On network A"),
  b: address("On network B"),
  sync: address("On the cable between the two nodes"),
  web: scalar(
    { description: "Where browsers reach its pages, if by a name or through a proxy", type: "string" },
    (text) =>
      /^https?:\/\/[^/?#@]+\/?$/.test(text) && URL.parse(text)?.origin ||
      { problem: "is not the URL of a node's pages (try https://north.example:8080)" },
  ),
});

const PAIR_FIELDS = {
  key_file: guarded(
    required(text("A file of 32 bytes or more, the same on both nodes; twinline key makes one"), "pair.key"),
    "file",
  ),
  port: integer("For UDP heartbeats and TCP replication; 7400 by default", { min: 1, max: 65_535 }),
  heartbeat: duration("The time between two heartbeats; 25ms by default", { minMs: 2, maxMs: 5000 }),
  takeover: duration("The silence after which the standby takes over; 200ms by default", { minMs: 10, maxMs: 60_000 }),
  witness: shortMapping(
    "A spare word in a tcp device, which lets only one node write when they cannot hear each other",
    {
      tag: required(text("The word's tag, as DEVICE.TAG"), "DEVICE.TAG"),
      period: duration("At least twice the longest that the device takes to answer; 100ms by default", {
        minMs: 20,
        maxMs: 10_000,
      }),
    },
    "tag",
  ),
  nodes: required(
    named("The two nodes; the first is preferred when both start together", NODE),
    "{ north: { a: ADDRESS, b: ADDRESS }, south: { a: ADDRESS, b: ADDRESS } }",
  ),
};

/** The key `pair`. */
export const PAIR_SECTION = defineSection({
  fields: { pair: guarded(mapping("Two nodes that run this site, one active and one standby", PAIR_FIELDS), "locked") },
  read: ({ pair: values }, { root, site: { devices }, folder }): PairSite => ({
    pair: values && resolvePair(root.get("pair")!, { values, devices, folder }),
  }),
});

/** Checks the key `pair` against itself and the devices. */
function resolvePair(
  item: Item,
  { values, devices, folder }: { values: Values<typeof PAIR_FIELDS>; devices: DeviceConfig[]; folder: SiteFolder },
): PairConfig | undefined {
  const { port = 7400, heartbeat: heartbeatMs = 25, takeover: takeoverMs = Math.max(200, 8 * heartbeatMs) } = values;
  if (takeoverMs < MIN_BEATS * heartbeatMs) {
    item.failAt(
      "takeover",
      `takeover must last ${MIN_BEATS} heartbeats or more (try ${formatDuration(8 * heartbeatMs)})`,
    );
  }
  const key = values.key_file === undefined ? undefined : readKey(item, folder.pathOf(values.key_file));
  const nodes = values.nodes && readNodes(values.nodes);
  const tag = values.witness?.tag?.normalize();
  const mistake = tag && witnessMistake(tag, devices);
  if (mistake) item.failAt("witness", mistake);
  const witness = tag ? { tag, periodMs: values.witness?.period ?? 100 } : undefined;
  return key && nodes ? { key, keyFile: values.key_file!, port, heartbeatMs, takeoverMs, nodes, witness } : undefined;
}

function readNodes(item: Item): PairConfig["nodes"] | undefined {
  const items = entriesOf(item);
  const [first, second] = items.map((item): PairNode => (checkName(item), { name: item.key, ...NODE.read(item) }));
  if (!first || !second || items.length > 2) return item.failKey(`a pair has two nodes, not ${items.length}`);
  for (const path of PATHS) {
    const lacking = items.find((item) => !item.get(path));
    if (lacking && items.some((item) => item.get(path))) {
      lacking.failKey(`${path} is missing, and the other node has it (give both or neither)`);
    }
  }
  const addresses = items.flatMap((item) => PATHS.flatMap((path) => item.get(path) ?? []));
  if (addresses.length === 0) item.failKey("the nodes have no addresses (give each a, b and sync)");
  checkDistinct(addresses);
  return [first, second];
}

function witnessMistake(name: string, devices: DeviceConfig[]): string | undefined {
  const device = devices.find(({ tags }) => tags.some((tag) => tag.name === name));
  const tag = device?.tags.find((tag) => tag.name === name);
  if (!device || !tag) {
    return `the witness names no tag: ${quoted(name)} (${
      suggest(name, devices.flatMap(({ tags }) => tags.slice(0, 100).map(({ name }) => name)))
    })`;
  }
  if (!linesOf(device).some(({ kind }) => kind === "tcp")) {
    return `the witness must be in a device on a tcp line, and ${device.name} has none`;
  }
  if (!isInteger(tag.type, [2, 4]) || tag.scale || tag.offset) {
    return `the witness must be a plain 16 or 32 bit word (check ${name})`;
  }
  if (tag.point.readOnly) return `the witness ${name} cannot be written: ${tag.point.readOnly}`;
}
