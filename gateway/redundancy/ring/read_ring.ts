import { isIP } from "node:net";
import { defineSection, type SectionContext } from "../../core/section.ts";
import type { CoreSite } from "../../core/site.ts";
import { renamed } from "../../core/tags/rename.ts";
import {
  duration,
  entriesOf,
  integer,
  list,
  mapping,
  named,
  required,
  text,
  type Values,
} from "../../formats/config/fields.ts";
import type { Item } from "../../formats/config/item.ts";
import { guarded, marked } from "../../formats/config/marks.ts";
import { checkName } from "../../formats/config/names.ts";
import { address, checkDistinct, readKey } from "../../formats/config/read_peers.ts";
import type { SiteFolder } from "../../formats/config/site_folder.ts";
import type { PairConfig, PairSite } from "../pair/api.ts";
import { MEDIA, type RingConfig, type RingNode, type RingSite } from "./api.ts";
import { say } from "./messages.ts";

const STATIONS = { min: 2, max: 32 };

const CARDS = mapping(say.helpMachine, {
  a: required(address(say.helpA), "192.0.2.1"),
  b: required(address(say.helpB), "198.51.100.1"),
});

const RING_FIELDS = {
  key_file: guarded(
    required(text(say.helpKeyFile), "ring.key"),
    "file",
  ),
  port: integer(say.helpPort, { min: 1, max: 65_535 }),
  hold: duration(say.helpHold, { minMs: 2, maxMs: 5000 }),
  reply_timeout: duration(say.helpReplyTimeout, {
    minMs: 8,
    maxMs: 5000,
  }),
  rearm: duration(say.helpRearm, {
    minMs: 1000,
    maxMs: 86_400_000,
  }),
  stations: required(
    named(say.helpStations, {
      schema: { anyOf: [CARDS.schema, { type: "object", additionalProperties: CARDS.schema }] },
    }),
    "{ SITE: { a: ADDRESS, b: ADDRESS }, OTHER-SITE: { a: ADDRESS, b: ADDRESS } }",
  ),
  share: list(say.helpShare, marked(text(say.helpPattern), { namesTags: renamed })),
};

/** The key `ring`. Its `share` is not locked, since it must follow a rename that is made on a page. */
export const RING_SECTION = defineSection({
  fields: { ring: marked(mapping(say.helpRing, RING_FIELDS), { guard: { kind: "locked", but: ["share"] } }) },
  read({ ring: values }, { root, site: { name, pair }, folder }: SectionContext<CoreSite & PairSite>): RingSite {
    const ring = values && resolveRing(root.get("ring")!, { values, site: name, pair, folder });
    return ring ? { ring, ...values.share && { ringShare: values.share } } : {};
  },
});

interface RingContext {
  values: Values<typeof RING_FIELDS>;
  site: string | undefined;
  pair: PairConfig | undefined;
  folder: SiteFolder;
}

/** Checks the key `ring` against itself, the site's name and its pair. */
function resolveRing(item: Item, { values, site, pair, folder }: RingContext): RingConfig | undefined {
  const { port = 7410, hold: holdMs = 20, reply_timeout: replyMs = 50, rearm: rearmMs = 60_000 } = values;
  const key = values.key_file === undefined ? undefined : readKey(item, folder.pathOf(values.key_file));
  if (port === pair?.port) item.failAt("port", say.portOfPair({ port }));
  if (!values.stations) return undefined;
  const items = entriesOf(values.stations);
  if (items.length < STATIONS.min || items.length > STATIONS.max) {
    return values.stations.failKey(say.stationCount({ ...STATIONS, count: items.length }));
  }
  const stations = items.map((item) => (checkName(item), { name: item.key, nodes: readNodes(item) }));
  const machines = items.flatMap(machinesOf);
  checkDistinct(machines.flatMap((machine) => MEDIA.flatMap((medium) => machine.get(medium) ?? [])));
  for (const medium of MEDIA) checkFamily(machines.flatMap((machine) => machine.get(medium) ?? []));
  const own = items.findIndex(({ key }) => key === site);
  if (own >= 0 && (pair || !item.parent?.get("pair"))) checkOwn(items[own]!, { nodes: stations[own]!.nodes, pair });
  if (own < 0 && site) values.stations.failKey(say.noOwnStation({ site }));
  const lowest = ({ nodes }: { nodes: RingNode[] }): string => nodes.map(({ a = "" }) => sortable(a)).sort()[0] ?? "";
  stations.sort((a, b) => lowest(a) < lowest(b) ? -1 : 1);
  return key ? { key, keyFile: values.key_file, port, holdMs, replyMs, rearmMs, stations } : undefined;
}

function sortable(address: string): string {
  return address.replace(/\w+/g, (part) => part.padStart(4, "0"));
}

/** The station itself, or the nodes of a pair. */
function machinesOf(station: Item): Item[] {
  const entries = station.content instanceof Map ? [...station.content.values()] : [];
  return entries.some(({ content }) => content instanceof Map) ? entries : [station];
}

function readNodes(station: Item): RingNode[] {
  const machines = machinesOf(station);
  if (machines[0] === station) return [CARDS.read(station) as RingNode];
  if (machines.length !== 2) station.failKey(say.notTwoNodes({ count: machines.length }));
  return machines.map((machine) => (checkName(machine), { name: machine.key, ...CARDS.read(machine) as RingNode }));
}

function checkFamily(addresses: Item[]): void {
  const valid = addresses.filter(({ content }) => isIP(String(content)));
  valid.find(({ content }) => isIP(String(content)) !== isIP(String(valid[0]!.content)))
    ?.fail(say.mixedFamilies);
}

function checkOwn(item: Item, { nodes, pair }: { nodes: RingNode[]; pair: PairConfig | undefined }): void {
  const namesOf = (nodes: { name?: string }[]): string[] => nodes.map(({ name = "" }) => name).sort();
  const names = namesOf(pair?.nodes ?? []);
  if (namesOf(nodes).join() === names.join()) return;
  item.failKey(pair ? say.siteIsPair({ first: names[0]!, second: names[1]! }) : say.siteIsSingle);
}
