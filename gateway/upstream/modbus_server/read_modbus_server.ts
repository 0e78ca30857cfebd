import { isIP } from "node:net";
import type { Problem } from "../../../drivers/driver.ts";
import { AREA_CELLS } from "../../../drivers/modbus/addresses.ts";
import { suggest } from "../../base/suggest.ts";
import { type Endpoint, parseEndpoint } from "../../core/line/line_url.ts";
import { defineSection, type SectionContext } from "../../core/section.ts";
import type { CoreSite } from "../../core/site.ts";
import {
  boolean,
  choice,
  deferred,
  entriesOf,
  integer,
  list,
  mapping,
  named,
  readKeys,
  required,
  scalar,
  shortMapping,
  type Values,
} from "../../formats/config/fields.ts";
import type { Item } from "../../formats/config/item.ts";
import { guarded, marked } from "../../formats/config/marks.ts";
import type { PairConfig, PairSite } from "../../redundancy/pair/api.ts";
import type { ModbusServerConfig, ModbusServerSite, Place } from "./api.ts";
import { Cells } from "./plan_map.ts";
import { SERVED_AT, SERVED_TYPE } from "./read_served.ts";
import {
  type AnyTag,
  formatPlace,
  isBitArea,
  NODE_STATES,
  renamedSubject,
  requestedSlot,
  STATES,
  subjectOf,
} from "./subjects.ts";

function parseClients(text: string): { address: string; bits: number } | Problem {
  const [, address = "", given] = /^([^/%]+)(?:\/(\d{1,3}))?$/.exec(text) ?? [];
  const most = isIP(address) === 4 ? 32 : 128;
  const bits = Number(given ?? most);
  return isIP(address) && bits <= most
    ? { address, bits }
    : { problem: "is not an address (try 192.0.2.7 or 192.0.2.0/24)" };
}

const ENDPOINT = scalar({ description: "HOST:PORT", type: "string" }, parseEndpoint);
const ENTRY = shortMapping("Where it is served", { at: required(SERVED_AT, "auto"), type: SERVED_TYPE }, "at");

const FIELDS = {
  listen: guarded(
    required(
      deferred({ schema: { description: "HOST:PORT, or one for each node", type: ["string", "object"] } }),
      '"0.0.0.0:502"',
    ),
    "locked",
  ),
  clients: guarded(
    list(
      "The addresses and networks that may connect; any by default",
      scalar({ type: "string" }, parseClients),
    ),
    "locked",
  ),
  max_clients: integer("16 by default", { min: 1, max: 256 }),
  writes: guarded(boolean("Lets clients write the tags that are writable"), "locked"),
  not_good: choice("What a tag that is not good gives; exception by default", ["exception", "last_value"] as const),
  word_order: choice("high-first by default", ["high-first", "low-first"] as const),
  auto: boolean("Assigns an address to each tag that has none; true by default"),
  map: named("Further tags and states, by name", marked(ENTRY, { keyNamesTags: renamedSubject })),
};

type Context = SectionContext<CoreSite & PairSite>;

/** The key `modbus_server`. */
export const MODBUS_SERVER_SECTION = defineSection({
  fields: { modbus_server: mapping("Serving the tags to a SCADA over Modbus TCP", FIELDS) },
  read: ({ modbus_server: values }, context: Context): ModbusServerSite =>
    values ? { modbusServer: readServer(values, context) } : {},
});

function readServer(values: Values<typeof FIELDS>, context: Context): ModbusServerConfig {
  const { root, site: { devices, pair } } = context;
  const item = root.get("modbus_server")!;
  if (values.writes && !item.get("clients")) {
    item.failAt("writes", "Modbus has no sign-in, so writes need a list of clients (add clients: [192.0.2.7])");
  }
  const tags = new Map<string, AnyTag>(context.tags().map((tag) => [tag.name, tag]));
  const map: ModbusServerConfig["map"] = {};
  for (const entry of entriesOf(values.map)) {
    const problem = subjectProblem(entry.key, { tags, devices });
    if (problem) entry.failKey(problem);
    else map[entry.key] = ENTRY.read(entry) ?? {};
  }
  checkPlaces(item, { tags, map });
  return {
    listen: values.listen ? readListen(values.listen, pair) : {},
    clients: values.clients,
    maxClients: values.max_clients ?? 16,
    writes: values.writes ?? false,
    notGood: values.not_good ?? "exception",
    wordOrder: values.word_order ?? "high-first",
    auto: values.auto ?? true,
    map,
  };
}

/** A node of a pair binds only its own addresses, unless it is given an endpoint of its own. */
function readListen(item: Item, pair: PairConfig | undefined): Record<string, Endpoint[]> {
  // The pair has a mistake of its own, and its nodes are not known.
  if (!pair && item.content instanceof Map && item.parent?.parent?.get("pair")) return {};
  if (pair && item.content instanceof Map) {
    const each = Object.fromEntries(pair.nodes.map(({ name }) => [name, required(ENDPOINT, '"0.0.0.0:502"')]));
    return Object.fromEntries(Object.entries(readKeys(item, each)).map(([name, endpoint]) => [name, [endpoint!]]));
  }
  const endpoint = ENDPOINT.read(item);
  if (!endpoint) return {};
  if (!pair || !/^[0.:]+$/.test(endpoint.host)) return { "": [endpoint] };
  return Object.fromEntries(pair.nodes.map(({ name, a, b, sync }) => [
    name,
    [a, b, sync].flatMap((host) => host ? [{ host, port: endpoint.port }] : []),
  ]));
}

const TAG_ALARMS = ["high_high", "high", "low", "low_low", "state", "rate"];
const DEVICE_ALARMS = ["lost", "fault", "stopped", "watchdog"];

function subjectProblem(
  name: string,
  { tags, devices }: { tags: Map<string, AnyTag> } & Pick<CoreSite, "devices">,
): string | undefined {
  const { kind, of } = subjectOf(name);
  const among = (what: string, names: string[], given = of): string | undefined =>
    names.includes(given) ? undefined : `there is no ${what} ${given} (${suggest(given, names)})`;
  switch (kind) {
    case undefined:
    case "good":
      return tags.has(of) || of.startsWith("system.") ? undefined : among("tag", [...tags.keys()]);
    case "up":
      return among("device", devices.map(({ name }) => name));
    case "node":
      return among("state of a node named", Object.keys(NODE_STATES));
    case "alarm":
    case "unacknowledged": {
      // A misspelt alarm would read as one that never comes.
      const [, source = "", own = ""] = /^(.+):(\w+)$/.exec(of) ?? [];
      if (tags.has(source)) return among("kind of tag alarm named", TAG_ALARMS, own);
      if (source.startsWith("device.") && !/\.relay\d+$/.test(source)) {
        return among("device", devices.map(({ name }) => name), source.slice("device.".length)) ??
          among("kind of device alarm named", DEVICE_ALARMS, own);
      }
      const isKnown = /^(system|switch|cable|node|sync|bus|port)\b|\.relay\d+$/.test(source);
      return isKnown
        ? undefined
        : `${of} is not an alarm (give a tag, a relay or an element, and a kind: plc1.level:high)`;
    }
    default:
      return among("kind of state named", Object.keys(STATES), kind);
  }
}

function checkPlaces(item: Item, { tags, map }: { tags: Map<string, AnyTag> } & Pick<ModbusServerConfig, "map">): void {
  const taken = new Cells<Place & { name: string; cells: number }>();
  for (const name of new Set([...tags.keys(), ...Object.keys(map)])) {
    const tag = tags.get(name);
    const serving = { ...tag?.modbus, ...map[name] };
    const { at, type, cells } = requestedSlot(name, { ...serving, tag });
    const fail = (message: string): undefined => (item.get("map")?.get(name) ?? item).failKey(`${name} ${message}`);
    if (serving.type && serving.type !== type) {
      fail(`is a ${type}, and cannot be served as a ${serving.type} (remove that)`);
    }
    if (!at) continue;
    const holder = taken.holder(at, cells);
    if (isBitArea(at) && type !== "bool") {
      fail(`is a ${type}, and ${formatPlace(at)} is one bit (try holding:${at.start})`);
    } else if (at.start + cells > AREA_CELLS) {
      fail(`runs past the last address from ${formatPlace(at)} (choose a lower one)`);
    } else if (holder) {
      fail(`at ${formatPlace(at)} overlaps ${holder.name} at ${formatPlace(holder)} (move one of them)`);
    } else taken.put({ ...at, name, cells });
  }
}
