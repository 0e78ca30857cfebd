/** The devices whose driver is `sparkplug`, and `brokers`, which says how to sign in to their brokers. */
import { ANY_DEVICE_FIELDS, checkDeviceName, hasDriver } from "../../core/devices/fields.ts";
import { defineSection } from "../../core/section.ts";
import {
  boolean,
  duration,
  entriesOf,
  integer,
  isProblem,
  mapping,
  named,
  quoted,
  readKeys,
  required,
  text,
} from "../../formats/config/fields.ts";
import type { Item } from "../../formats/config/item.ts";
import { marked } from "../../formats/config/marks.ts";
import { SITE_LIMITS } from "../../formats/config/problems.ts";
import type { SiteFolder } from "../../formats/config/site_folder.ts";
import { BROKER, parseBroker, readSignIn, SIGN_IN_FIELDS, topicId } from "../mqtt/read_mqtt.ts";
import { type BrokerConfig, type CabinetsSite, type RemoteCabinetConfig, SPARKPLUG } from "./api.ts";
import { say } from "./messages.ts";

const OPTION_FIELDS = {
  group: topicId(say.groupHelp),
  node: marked(topicId(say.nodeHelp), { defaultsToName: true }),
  max_tags: integer(say.maxTagsHelp, { min: 1, max: SITE_LIMITS.tags }),
  write: boolean(say.writeHelp),
};

const FIELDS = {
  driver: ANY_DEVICE_FIELDS.driver,
  description: ANY_DEVICE_FIELDS.description,
  options: ANY_DEVICE_FIELDS.options,
  line: required(BROKER, "mqtt://192.0.2.50:1883"),
  timeout: duration(say.timeoutHelp, { minMs: 100, maxMs: 50_000 }),
};

const BROKER_FIELDS = {
  ...SIGN_IN_FIELDS,
  client_id: text(say.clientIdHelp),
  host_id: topicId(say.hostIdHelp),
};

/** The key `brokers`, and the devices that are other Sparkplug nodes. */
export const CABINETS_SECTION = defineSection({
  fields: {
    brokers: named(
      say.brokersHelp,
      mapping(say.brokerHelp, BROKER_FIELDS),
      { mayBeEmpty: true },
    ),
  },
  driver: { name: SPARKPLUG, fields: FIELDS, options: OPTION_FIELDS },
  read({ brokers }, { site, unpolled, folder }): CabinetsSite {
    const cabinets = readCabinets(unpolled.filter((item) => hasDriver(item, SPARKPLUG)), {
      brokers,
      site: site.name,
      folder,
    });
    return cabinets.length > 0 ? { cabinets } : {};
  },
});

function readCabinets(
  items: Item[],
  { brokers: section, site, folder }: { brokers: Item | undefined; site: string; folder: SiteFolder },
): RemoteCabinetConfig[] {
  const usual = { clientId: `twinline-${site}-host`, keepAliveMs: 10_000 };
  const brokers = new Map<string, { item: Item; config: BrokerConfig }>();
  for (const item of entriesOf(section)) {
    const broker = parseBroker(item.key);
    if (isProblem(broker)) item.failKey(say.badBroker({ address: quoted(item.key), cause: broker.problem }));
    else if (brokers.has(broker.url)) item.failKey(say.brokerTwice({ url: broker.url }));
    else {
      const values = readKeys(item, BROKER_FIELDS);
      const signIn = readSignIn(item, { values, brokers: [broker], folder });
      const config = { ...broker, ...signIn, clientId: values.client_id ?? usual.clientId, hostId: values.host_id };
      brokers.set(broker.url, { item, config });
    }
  }
  const followed = new Map<string, Item>();
  const cabinets = items.flatMap((item): RemoteCabinetConfig[] => {
    checkDeviceName(item);
    const { line, description, options, timeout: timeoutMs = 15_000 } = readKeys(item, FIELDS);
    const { group = "twinline", node = item.key, max_tags: maxTags = 50_000, write = false } = options
      ? readKeys(options, OPTION_FIELDS)
      : {};
    if (!line) return [];
    const first = followed.getOrInsert(`${line.url}/${group}/${node}`, item);
    if (first !== item) item.failKey(say.followedTwice({ device: first.key, group, node }));
    const broker = brokers.get(line.url)?.config ?? { ...line, ...usual };
    return [{ name: item.key, description, broker, group, node, maxTags, write, timeoutMs }];
  });
  for (const [url, { item }] of brokers) {
    if (cabinets.some(({ broker }) => broker.url === url)) continue;
    item.failKey(say.brokerUnused({ url }), "warning");
  }
  return cabinets;
}
