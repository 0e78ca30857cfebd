import { isIP } from "node:net";
import type { Problem } from "../../../drivers/driver.ts";
import { AREA_CELLS } from "../../../drivers/modbus/addresses.ts";
import { type Message, plain } from "../../../messages/message.ts";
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
import { say } from "./messages.ts";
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
  return isIP(address) && bits <= most ? { address, bits } : { problem: say.notAnAddress };
}

const ENDPOINT = scalar({ description: plain("HOST:PORT"), type: "string" }, parseEndpoint);
const ENTRY = shortMapping(say.entryHelp, { at: required(SERVED_AT, "auto"), type: SERVED_TYPE }, "at");

const FIELDS = {
  listen: guarded(
    required(
      deferred({ schema: { description: say.listenHelp, type: ["string", "object"] } }),
      '"0.0.0.0:502"',
    ),
    "locked",
  ),
  clients: guarded(
    list(
      say.clientsHelp,
      scalar({ type: "string" }, parseClients),
    ),
    "locked",
  ),
  max_clients: integer(say.maxClientsHelp, { min: 1, max: 256 }),
  writes: guarded(boolean(say.writesHelp), "locked"),
  not_good: choice(say.notGoodHelp, ["exception", "last_value"] as const),
  word_order: choice(say.wordOrderHelp, ["high-first", "low-first"] as const),
  auto: boolean(say.autoHelp),
  map: named(say.mapHelp, marked(ENTRY, { keyNamesTags: renamedSubject })),
};

type Context = SectionContext<CoreSite & PairSite>;

/** The key `modbus_server`. */
export const MODBUS_SERVER_SECTION = defineSection({
  fields: { modbus_server: mapping(say.sectionHelp, FIELDS) },
  read: ({ modbus_server: values }, context: Context): ModbusServerSite =>
    values ? { modbusServer: readServer(values, context) } : {},
});

function readServer(values: Values<typeof FIELDS>, context: Context): ModbusServerConfig {
  const { root, site: { devices, pair } } = context;
  const item = root.get("modbus_server")!;
  if (values.writes && !item.get("clients")) {
    item.failAt("writes", say.writesNeedClients);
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
): Message | undefined {
  const { kind, of } = subjectOf(name);
  const among = (
    unknown: (args: { name: string; advice: Message }) => Message,
    names: string[],
    given = of,
  ): Message | undefined => names.includes(given) ? undefined : unknown({ name: given, advice: suggest(given, names) });
  switch (kind) {
    case undefined:
    case "good":
      return tags.has(of) || of.startsWith("system.") ? undefined : among(say.noTag, [...tags.keys()]);
    case "up":
      return among(say.noDevice, devices.map(({ name }) => name));
    case "node":
      return among(say.noNodeState, Object.keys(NODE_STATES));
    case "alarm":
    case "unacknowledged": {
      // A misspelt alarm would read as one that never comes.
      const [, source = "", own = ""] = /^(.+):(\w+)$/.exec(of) ?? [];
      if (tags.has(source)) return among(say.noTagAlarm, TAG_ALARMS, own);
      if (source.startsWith("device.") && !/\.relay\d+$/.test(source)) {
        return among(say.noDevice, devices.map(({ name }) => name), source.slice("device.".length)) ??
          among(say.noDeviceAlarm, DEVICE_ALARMS, own);
      }
      const isKnown = /^(system|switch|cable|node|sync|bus|port)\b|\.relay\d+$/.test(source);
      return isKnown ? undefined : say.notAnAlarm({ name: of });
    }
    default:
      return among(say.noState, Object.keys(STATES), kind);
  }
}

function checkPlaces(item: Item, { tags, map }: { tags: Map<string, AnyTag> } & Pick<ModbusServerConfig, "map">): void {
  const taken = new Cells<Place & { name: string; cells: number }>();
  for (const name of new Set([...tags.keys(), ...Object.keys(map)])) {
    const tag = tags.get(name);
    const serving = { ...tag?.modbus, ...map[name] };
    const { at, type, cells } = requestedSlot(name, { ...serving, tag });
    const fail = (message: Message): undefined => (item.get("map")?.get(name) ?? item).failKey(message);
    if (serving.type && serving.type !== type) {
      fail(say.wrongType({ name, type, asked: serving.type }));
    }
    if (!at) continue;
    const holder = taken.holder(at, cells);
    if (isBitArea(at) && type !== "bool") {
      fail(say.oneBit({ name, type, place: formatPlace(at), start: at.start }));
    } else if (at.start + cells > AREA_CELLS) {
      fail(say.pastEnd({ name, place: formatPlace(at) }));
    } else if (holder) {
      fail(say.overlaps({ name, place: formatPlace(at), holder: holder.name, holderPlace: formatPlace(holder) }));
    } else taken.put({ ...at, name, cells });
  }
}
